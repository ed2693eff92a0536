rule extract_pvalues:
    """Read a table. Bad input stops here, before any earlier result is removed."""
    input:
        code=CODE,
        table=as_input(users_file("path")),
    output:
        read="<results>/.work/tables/{table}/table.arrow",
        receipt="<results>/.work/tables/{table}/extract_pvalues.receipt",
    log:
        "<logs>/supportline/{table}/extract_pvalues.log",
    priority: 1
    conda:
        ENVIRONMENT
    threads: reading_threads(users_file("path"))
    resources:
        **needs("extract_pvalues", users_file("path")),
    params:
        python=interpreter(),
        options=options(extract_settings, table=users_file("path")),
    shell:
        step("extract_pvalues", "input.table output.read")


rule parse_annotation:
    """Read an annotation once, however many tables use it."""
    input:
        code=CODE,
        genes=as_input(users_file("annotation")),
    output:
        read="<results>/.work/tables/{table}/annotation.arrow",
        receipt="<results>/.work/tables/{table}/parse_annotation.receipt",
    log:
        "<logs>/supportline/{table}/parse_annotation.log",
    conda:
        ENVIRONMENT
    threads: reading_threads(users_file("annotation"))
    resources:
        **needs("parse_annotation", users_file("annotation")),
    params:
        python=interpreter(),
        options=options(genes=users_file("annotation")),
    shell:
        step("parse_annotation", "input.genes output.read")


rule estimate_pi0:
    """Estimate each family's share of null tests."""
    input:
        code=CODE,
        table="<results>/.work/tables/{table}/table.arrow",
    output:
        pi0="<results>/.work/tables/{table}/pi0.json",
        receipt="<results>/.work/tables/{table}/estimate_pi0.receipt",
    log:
        "<logs>/supportline/{table}/estimate_pi0.log",
    conda:
        ENVIRONMENT
    resources:
        **needs("estimate_pi0", users_file("path")),
    params:
        python=interpreter(),
        options=options(section("pi0")),
    shell:
        step("estimate_pi0", "input.table output.pi0")


rule call_hits:
    """Apply the procedures at the configured levels."""
    input:
        **call_inputs(),
    output:
        **call_outputs(CALLS),
    log:
        "<logs>/supportline/{table}/call_hits.log",
    wildcard_constraints:
        table=one_of(WITHOUT_COUNTS),
    conda:
        ENVIRONMENT
    threads: reading_threads(users_file("path"))
    resources:
        **needs("call_hits", users_file("path")),
    params:
        python=interpreter(),
        options=options(call_settings),
    shell:
        step("call_hits", CALL_ARGUMENTS)


# A rule of its own, because a rule has the same outputs for every table.
rule call_stable_hits:
    """For a table with counts: apply the procedures, and check the hits against the samples."""
    input:
        **call_inputs(),
        matrix=MATRIX,
        matched="<results>/.work/tables/{table}/samples.arrow",
    output:
        **call_outputs(CALLS_WITH_COUNTS),
        samples="<results>/tables/{table}/samples.tsv",
    log:
        "<logs>/supportline/{table}/call_stable_hits.log",
    wildcard_constraints:
        table=one_of(WITH_COUNTS),
    conda:
        ENVIRONMENT
    threads: reading_threads(users_file("path"))
    resources:
        **needs("call_stable_hits", table_and_matrix),
    params:
        python=interpreter(),
        options=options(call_settings),
    shell:
        step("call_stable_hits", f"{CALL_ARGUMENTS} input.matrix input.matched")
