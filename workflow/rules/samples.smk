MATRIX = read_once("counts", "<results>/.work/tables/{table}/counts.arrow")


rule read_counts:
    """Read and normalise a matrix once, however many tables use it."""
    input:
        code=CODE,
        matrix=as_input(users_file("counts")),
    output:
        read="<results>/.work/tables/{table}/counts.arrow",
        receipt="<results>/.work/tables/{table}/read_counts.receipt",
    log:
        "<logs>/supportline/{table}/read_counts.log",
    priority: 1
    conda:
        ENVIRONMENT
    threads: reading_threads(users_file("counts"))
    resources:
        **needs("read_counts", users_file("counts")),
    params:
        python=interpreter(),
        options=options(matrix=users_file("counts")),
    shell:
        step("read_counts", "input.matrix output.read")


rule match_samples:
    """Match a matrix to a table and a sheet. A misfit stops here, before any result is removed."""
    input:
        code=CODE,
        table="<results>/.work/tables/{table}/table.arrow",
        matrix=MATRIX,
        sheet=as_input(users_file("samples")),
    output:
        matched="<results>/.work/tables/{table}/samples.arrow",
        receipt="<results>/.work/tables/{table}/match_samples.receipt",
    log:
        "<logs>/supportline/{table}/match_samples.log",
    priority: 1
    conda:
        ENVIRONMENT
    resources:
        **needs("match_samples", users_file("path")),
    params:
        python=interpreter(),
        options=options(sheet=users_file("samples")),
    shell:
        step("match_samples", "input.table input.matrix input.sheet output.matched")
