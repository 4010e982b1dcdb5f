"""Finding plugins, in installed bundles and single files, and what each name stands for."""
