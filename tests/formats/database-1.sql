PRAGMA application_id = 1413562965;
PRAGMA user_version = 1;
BEGIN TRANSACTION;
CREATE TABLE cases (
    suite TEXT NOT NULL, problem TEXT NOT NULL, instance TEXT NOT NULL,
    instance_hash TEXT NOT NULL, position INTEGER NOT NULL, sense TEXT NOT NULL,
    reference, standing TEXT, source TEXT, decimals INTEGER,
    PRIMARY KEY (suite, problem, instance));
INSERT INTO "cases" VALUES('suite-1','cell-efficacy[magazine=2]','plant','2a766925094e012b01bbf47961a230fe',0,'max',8.18181818181818232282e-01,'proven','Worked out for this test',NULL);
INSERT INTO "cases" VALUES('suite-1','qap','tai10a','6e64b60f1d1df6a63d0384b854d9294d',1,'min',NULL,NULL,NULL,NULL);
CREATE TABLE current_code (
    problem TEXT NOT NULL, solver TEXT NOT NULL, fingerprint TEXT NOT NULL,
    PRIMARY KEY (problem, solver));
INSERT INTO "current_code" VALUES('cell-efficacy[magazine=2]','tabu','4980f38816bb9d69');
INSERT INTO "current_code" VALUES('cell-efficacy[magazine=2]','random','4980f38816bb9d69');
INSERT INTO "current_code" VALUES('qap','tabu','2a425ba569be9474');
CREATE TABLE details (
    run INTEGER PRIMARY KEY REFERENCES runs,
    parameters TEXT NOT NULL, solution TEXT NOT NULL, trace TEXT NOT NULL, notes TEXT NOT NULL);
INSERT INTO "details" VALUES(1,'{"problem":{"name":"cell-efficacy","convention":"singletons","magazine":2,"sheet":null,"labels":"auto","decimal":"auto","encoding":null,"rows":"auto","format":null},"solver":{"name":"tabu","move":null,"tabu":{"name":"recency","tenure":0.3},"aspiration":[{"name":"best"}],"all_tabu":"best"}}','{"machine_cells":[0,1,0,1],"part_cells":[0,1,0,1,0],"family_order":[0,1]}','[[0,0.001521909001894528,0.3333333333333333],[16,0.0015494500021304702,0.8181818181818182]]','{}');
INSERT INTO "details" VALUES(2,'{"problem":{"name":"qap","sheet":null,"labels":"auto","decimal":"auto","encoding":null},"solver":{"name":"tabu","move":null,"tabu":{"name":"recency","tenure":0.3},"aspiration":[{"name":"best"}],"all_tabu":"best"}}','{"permutation":[7,0,1,4,6,9,2,3,8,5]}','[[0,0.0025268920016969787,184434.0],[1,0.002543576001698966,170738.0],[2,0.0025510170016787015,159578.0],[3,0.002553992000684957,154274.0],[4,0.002560141001595184,148708.0],[5,0.0025651890009612544,146048.0],[6,0.002568043000792386,143816]]','{}');
INSERT INTO "details" VALUES(3,'{"problem":{"name":"cell-efficacy","convention":"singletons","magazine":2,"sheet":null,"labels":"auto","decimal":"auto","encoding":null,"rows":"auto","format":null},"solver":{"name":"tabu","move":null,"tabu":{"name":"recency","tenure":0.3},"aspiration":[{"name":"best"}],"all_tabu":"best"}}','{"machine_cells":[0,1,0,1],"part_cells":[0,1,0,1,0],"family_order":[0,1]}','[[0,0.0008448250009678304,0.05263157894736842],[1,0.0008549700014555128,0.17647058823529413],[2,0.000858966001032968,0.3333333333333333],[3,0.0008611490011389833,0.5384615384615384],[4,0.0008638030012662057,0.8181818181818182]]','{}');
INSERT INTO "details" VALUES(4,'{"problem":{"name":"cell-efficacy","convention":"singletons","magazine":2,"sheet":null,"labels":"auto","decimal":"auto","encoding":null,"rows":"auto","format":null},"solver":{"name":"random","move":null}}','{"machine_cells":[0,0,1,1],"part_cells":[0,0,1,1,0],"family_order":[0,1]}','[[0,0.0011983000022155466,0.3333333333333333]]','{}');
INSERT INTO "details" VALUES(5,'{"problem":{"name":"qap","sheet":null,"labels":"auto","decimal":"auto","encoding":null},"solver":{"name":"tabu","move":null,"tabu":{"name":"recency","tenure":0.3},"aspiration":[{"name":"best"}],"all_tabu":"best"}}','{"permutation":[8,0,7,5,9,4,3,2,6,1]}','[[0,0.0010705890017561615,181530.0],[1,0.001081776001228718,165006.0],[2,0.0010861230002774391,156114.0],[3,0.00108786500095448,152352.0],[4,0.0010914200011029607,149192.0],[5,0.0010931530014204327,137362.0],[12,0.0011006840013578767,135028]]','{}');
INSERT INTO "details" VALUES(6,'{"problem":{"name":"cell-efficacy","convention":"singletons","magazine":2,"sheet":null,"labels":"auto","decimal":"auto","encoding":null,"rows":"auto","format":null},"solver":{"name":"random","move":null}}','{"machine_cells":[0,0,1,2],"part_cells":[0,1,2,1,1],"family_order":[0,1,2]}','[[0,0.0006038669998815749,0.05263157894736842],[2,0.0006147829990368336,0.058823529411764705],[3,0.000616425999396597,0.14285714285714285]]','{}');
CREATE TABLE environments (
    id INTEGER PRIMARY KEY, versions TEXT NOT NULL, cpu TEXT NOT NULL, UNIQUE (versions, cpu));
INSERT INTO "environments" VALUES(1,'{"python":"3.11.7","tabu-harness":"0.1.0","numpy":"2.4.6","numba":"0.68.1","llvmlite":"0.50.0","scipy":"1.17.1"}','AMD EPYC (family 25, model 17)');
CREATE TABLE runs (
    id INTEGER PRIMARY KEY,
    problem TEXT NOT NULL, instance TEXT NOT NULL, instance_hash TEXT NOT NULL,
    solver TEXT NOT NULL, fingerprint TEXT NOT NULL,
    budget_time REAL NOT NULL, budget_iterations INTEGER NOT NULL, seed INTEGER NOT NULL,
    status TEXT NOT NULL, message TEXT, value, iterations INTEGER NOT NULL,
    seconds REAL NOT NULL, seconds_to_best REAL, stopped_at REAL, criteria TEXT NOT NULL,
    environment INTEGER NOT NULL REFERENCES environments, finished_at TEXT NOT NULL,
    UNIQUE (problem, instance, instance_hash, solver, fingerprint,
            budget_time, budget_iterations, seed));
INSERT INTO "runs" VALUES(1,'cell-efficacy[magazine=2]','plant','2a766925094e012b01bbf47961a230fe','tabu','4980f38816bb9d69',0.0,20,0,'ok',NULL,8.18181818181818232282e-01,20,1.68644300174491945654e-03,1.54945000213047023862e-03,NULL,'{"tool_changes":2}',1,'2026-12-20 04:24:39');
INSERT INTO "runs" VALUES(2,'qap','tai10a','6e64b60f1d1df6a63d0384b854d9294d','tabu','2a425ba569be9474',0.0,20,0,'ok',NULL,143816,20,2.68205200154625345021e-03,2.56804300079238601028e-03,NULL,'{}',1,'2026-12-20 04:24:39');
INSERT INTO "runs" VALUES(3,'cell-efficacy[magazine=2]','plant','2a766925094e012b01bbf47961a230fe','tabu','4980f38816bb9d69',0.0,20,1,'ok',NULL,8.18181818181818232282e-01,20,9.27878001675708219408e-04,8.6380300126620568335e-04,NULL,'{"tool_changes":2}',1,'2026-12-20 04:24:39');
INSERT INTO "runs" VALUES(4,'cell-efficacy[magazine=2]','plant','2a766925094e012b01bbf47961a230fe','random','4980f38816bb9d69',0.0,20,0,'ok',NULL,3.33333333333333314829e-01,20,1.29312000353820621967e-03,1.19830000221554655581e-03,NULL,'{"tool_changes":6}',1,'2026-12-20 04:24:40');
INSERT INTO "runs" VALUES(5,'qap','tai10a','6e64b60f1d1df6a63d0384b854d9294d','tabu','2a425ba569be9474',0.0,20,1,'ok',NULL,135028,20,1.1767170017265016213e-03,1.10068400135787669569e-03,NULL,'{}',1,'2026-12-20 04:24:40');
INSERT INTO "runs" VALUES(6,'cell-efficacy[magazine=2]','plant','2a766925094e012b01bbf47961a230fe','random','4980f38816bb9d69',0.0,20,1,'ok',NULL,1.42857142857142849212e-01,20,7.12699000359862111508e-04,0.000616425999396597,NULL,'{"tool_changes":4}',1,'2026-12-20 04:24:41');
COMMIT;
