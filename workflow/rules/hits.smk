rule extract_pvalues:
    """Read a table. Bad input stops here, before any earlier result is removed."""
    input:
        code=CODE,
        table=as_input(own_table),
    output:
        read="<results>/.work/tables/{table}/table.arrow",
    log:
        "<logs>/supportline/{table}/extract_pvalues.log",
    priority: 1
    conda:
        ENVIRONMENT
    threads: reading_threads
    resources:
        **needs("extract", own_table),
    params:
        python=interpreter(),
        options=extract_options,
    shell:
        step("extract", "params.options input.table output.read")


rule parse_annotation:
    """Read an annotation once, however many tables use it."""
    input:
        code=CODE,
        genes=as_input(own_annotation),
    output:
        read="<results>/.work/annotations/{annotation}.arrow",
    log:
        "<logs>/supportline/parse_annotation.{annotation}.log",
    conda:
        ENVIRONMENT
    threads: annotation_threads
    resources:
        **needs("annotation", own_annotation),
    params:
        python=interpreter(),
        options=annotation_options,
    shell:
        step("annotation", "params.options input.genes output.read")


rule estimate_pi0:
    """Estimate each family's share of null tests."""
    input:
        code=CODE,
        table="<results>/.work/tables/{table}/table.arrow",
    output:
        pi0="<results>/.work/tables/{table}/pi0.json",
    log:
        "<logs>/supportline/{table}/estimate_pi0.log",
    conda:
        ENVIRONMENT
    resources:
        **needs("pi0", own_table),
    params:
        python=interpreter(),
        options=section("pi0"),
    shell:
        step("fit", "params.options input.table output.pi0")


rule call_hits:
    """Apply the procedures at the configured levels."""
    input:
        code=CODE,
        table="<results>/.work/tables/{table}/table.arrow",
        pi0="<results>/.work/tables/{table}/pi0.json",
        genes=parsed_annotation,
    output:
        record="<results>/tables/{table}/run.json",
        annotated="<results>/tables/{table}/annotated.tsv",
        summary="<results>/tables/{table}/summary.tsv",
        hits=[
            report(
                hit_list(call),
                caption="../report/hits.rst",
                category="Hit lists",
                labels={"table": "{table}", "list": call},
            )
            for call in CALLS
        ],
        view="<results>/.work/tables/{table}/view.json",
        features="<results>/.work/tables/{table}/features.arrow",
    log:
        "<logs>/supportline/{table}/call_hits.log",
    conda:
        ENVIRONMENT
    threads: reading_threads
    resources:
        **needs("call", own_table),
    params:
        python=interpreter(),
        options=call_options,
    shell:
        step(
            "call",
            "params.options input.table input.pi0 input.genes output.record output.view output.features",
        )
