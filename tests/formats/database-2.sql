PRAGMA application_id = 1413562965;
PRAGMA user_version = 2;
BEGIN TRANSACTION;
CREATE TABLE cases (
    suite TEXT NOT NULL, problem TEXT NOT NULL, instance TEXT NOT NULL,
    instance_hash TEXT NOT NULL, position INTEGER NOT NULL, sense TEXT NOT NULL,
    reference, standing TEXT, source TEXT, decimals INTEGER, family TEXT,
    PRIMARY KEY (suite, problem, instance));
INSERT INTO "cases" VALUES('suite-1','cell-efficacy[magazine=2]','plant','2a766925094e012b01bbf47961a230fe',0,'max',8.18181818181818232282e-01,'proven','Worked out for this test',NULL,'plant');
INSERT INTO "cases" VALUES('suite-1','qap','tai10a','6e64b60f1d1df6a63d0384b854d9294d',1,'min',NULL,NULL,NULL,NULL,'tai10a');
CREATE TABLE current_code (
    problem TEXT NOT NULL, solver TEXT NOT NULL, fingerprint TEXT NOT NULL,
    PRIMARY KEY (problem, solver));
INSERT INTO "current_code" VALUES('cell-efficacy[magazine=2]','tabu','8aa25067a8f9c06e');
INSERT INTO "current_code" VALUES('cell-efficacy[magazine=2]','random','8aa25067a8f9c06e');
INSERT INTO "current_code" VALUES('qap','tabu','14c2625cc2cfacf1');
CREATE TABLE details (
    run INTEGER PRIMARY KEY REFERENCES runs,
    parameters TEXT NOT NULL, solution TEXT NOT NULL, trace TEXT NOT NULL, notes TEXT NOT NULL);
INSERT INTO "details" VALUES(1,'{"problem":{"name":"cell-efficacy","convention":"singletons","magazine":2},"solver":{"name":"tabu","move":null,"tabu":{"name":"recency","tenure":0.3},"aspiration":[{"name":"best"}],"all_tabu":"best"}}','{"machine_cells":[0,1,0,1],"part_cells":[0,1,0,1,0],"family_order":[0,1]}','[[0,0.001079928998478863,0.3333333333333333],[16,0.00110305399812205,0.8181818181818182]]','{}');
INSERT INTO "details" VALUES(2,'{"problem":{"name":"cell-efficacy","convention":"singletons","magazine":2},"solver":{"name":"random","move":null}}','{"machine_cells":[0,0,1,1],"part_cells":[0,0,1,1,0],"family_order":[0,1]}','[[0,0.0006241050004973658,0.3333333333333333]]','{}');
INSERT INTO "details" VALUES(3,'{"problem":{"name":"qap"},"solver":{"name":"tabu","move":null,"tabu":{"name":"recency","tenure":0.3},"aspiration":[{"name":"best"}],"all_tabu":"best"}}','{"permutation":[7,0,1,4,6,9,2,3,8,5]}','[[0,0.001190142997984367,184434.0],[1,0.00120190099823958,170738.0],[2,0.0012067779980498017,159578.0],[3,0.0012084299987691338,154274.0],[4,0.0012129169981562882,148708.0],[5,0.0012152899980719667,146048.0],[6,0.0012165919979452156,143816]]','{}');
INSERT INTO "details" VALUES(4,'{"problem":{"name":"cell-efficacy","convention":"singletons","magazine":2},"solver":{"name":"tabu","move":null,"tabu":{"name":"recency","tenure":0.3},"aspiration":[{"name":"best"}],"all_tabu":"best"}}','{"machine_cells":[0,1,0,1],"part_cells":[0,1,0,1,0],"family_order":[0,1]}','[[0,0.0007704019999437151,0.05263157894736842],[1,0.0007795849996909965,0.17647058823529413],[2,0.0007832809997125878,0.3333333333333333],[3,0.0007850740003050305,0.5384615384615384],[4,0.000787467000009201,0.8181818181818182]]','{}');
INSERT INTO "details" VALUES(5,'{"problem":{"name":"cell-efficacy","convention":"singletons","magazine":2},"solver":{"name":"random","move":null}}','{"machine_cells":[0,0,1,2],"part_cells":[0,1,2,1,1],"family_order":[0,1,2]}','[[0,0.0004528110002866015,0.05263157894736842],[2,0.00046142300016072113,0.058823529411764705],[3,0.00046275499971670797,0.14285714285714285]]','{}');
INSERT INTO "details" VALUES(6,'{"problem":{"name":"qap"},"solver":{"name":"tabu","move":null,"tabu":{"name":"recency","tenure":0.3},"aspiration":[{"name":"best"}],"all_tabu":"best"}}','{"permutation":[8,0,7,5,9,4,3,2,6,1]}','[[0,0.0007205479996628128,181530.0],[1,0.0007283590002771234,165006.0],[2,0.0007319650003410061,156114.0],[3,0.0007332870000027469,152352.0],[4,0.0007347789996856591,149192.0],[5,0.0007362710002780659,137362.0],[12,0.0007414989995595533,135028]]','{}');
CREATE TABLE environments (
    id INTEGER PRIMARY KEY, versions TEXT NOT NULL, cpu TEXT NOT NULL, UNIQUE (versions, cpu));
INSERT INTO "environments" VALUES(1,'{"python":"3.11.7","tabu-harness":"0.1.0","numpy":"2.4.6","numba":"0.68.1","llvmlite":"0.50.0","scipy":"1.17.1","highspy":"1.16.1"}','AMD EPYC (family 25, model 17)');
CREATE TABLE runs (
    id INTEGER PRIMARY KEY,
    problem TEXT NOT NULL, instance TEXT NOT NULL, instance_hash TEXT NOT NULL,
    solver TEXT NOT NULL, fingerprint TEXT NOT NULL,
    budget_time REAL NOT NULL, budget_iterations INTEGER NOT NULL, seed INTEGER NOT NULL,
    status TEXT NOT NULL, message TEXT, value, iterations INTEGER NOT NULL,
    seconds REAL NOT NULL, seconds_to_best REAL, stopped_at REAL, criteria TEXT NOT NULL,
    environment INTEGER NOT NULL REFERENCES environments, finished_at TEXT NOT NULL, cpu_seconds REAL, setup_seconds REAL, peak_bytes INTEGER, pace REAL,
    UNIQUE (problem, instance, instance_hash, solver, fingerprint,
            budget_time, budget_iterations, seed));
INSERT INTO "runs" VALUES(1,'cell-efficacy[magazine=2]','plant','2a766925094e012b01bbf47961a230fe','tabu','8aa25067a8f9c06e',0.0,20,0,'ok',NULL,8.18181818181818232282e-01,20,1.20732799859979422762e-03,0.00110305399812205,NULL,'{"tool_changes":2}',1,'2026-12-21 04:19:42',1.26561599999999718768e-03,1.08731999807787360623e-03,716800,3.70654997823294252157e-05);
INSERT INTO "runs" VALUES(2,'cell-efficacy[magazine=2]','plant','2a766925094e012b01bbf47961a230fe','random','8aa25067a8f9c06e',0.0,20,0,'ok',NULL,3.33333333333333314829e-01,20,7.23082000149588566273e-04,6.24105000497365836054e-04,NULL,'{"tool_changes":6}',1,'2026-12-21 04:19:42',7.38303000000106735001e-04,6.31855999927211087197e-04,0,3.69149997823115e-05);
INSERT INTO "runs" VALUES(3,'qap','tai10a','6e64b60f1d1df6a63d0384b854d9294d','tabu','14c2625cc2cfacf1',0.0,20,0,'ok',NULL,143816,20,1.29070199818670516833e-03,1.21659199794521555304e-03,NULL,'{}',1,'2026-12-21 04:19:42',1.31423799999996759879e-03,1.19636199815431609749e-03,892928,3.56634996023785788565e-05);
INSERT INTO "runs" VALUES(4,'cell-efficacy[magazine=2]','plant','2a766925094e012b01bbf47961a230fe','tabu','8aa25067a8f9c06e',0.0,20,1,'ok',NULL,8.18181818181818232282e-01,20,8.42167999508092179894e-04,0.000787467000009201,NULL,'{"tool_changes":2}',1,'2026-12-21 04:19:42',8.52061999999986774412e-04,7.75649999923189170658e-04,0,4.49415001639863476157e-05);
INSERT INTO "runs" VALUES(5,'cell-efficacy[magazine=2]','plant','2a766925094e012b01bbf47961a230fe','random','8aa25067a8f9c06e',0.0,20,1,'ok',NULL,1.42857142857142849212e-01,20,4.98538000101689249277e-04,4.62754999716707970947e-04,NULL,'{"tool_changes":4}',1,'2026-12-21 04:19:42',5.05618999999901674868e-04,4.56425999800558201968e-04,0,3.69149997823115e-05);
INSERT INTO "runs" VALUES(6,'qap','tai10a','6e64b60f1d1df6a63d0384b854d9294d','tabu','14c2625cc2cfacf1',0.0,20,1,'ok',NULL,135028,20,7.68328999583900440484e-04,7.41498999559553340077e-04,NULL,'{}',1,'2026-12-21 04:19:42',7.74066999999933891274e-04,7.23983000170846935361e-04,0,3.57929998244799207895e-05);
COMMIT;
