rule extract_pvalues:
    """Read a table. Bad input stops here, before any earlier result is removed."""
    input:
        code=CODE,
        table=table_input,
    output:
        "<results>/.work/tables/{table}/table.arrow",
    log:
        "<logs>/supportline/{table}/extract_pvalues.log",
    priority: 1
    conda:
        "../../envs/supportline.yaml"
    threads: thread_count
    resources:
        mem_mb=memory("extract"),
        runtime=minutes("extract"),
    params:
        python=PYTHON,
        options=extract_options,
    shell:
        "{params.python:q} {input.code:q} extract {params.options:q} {output:q} {input.table:q}"
        " 2>&1 | tee {log:q} >&2"


rule parse_annotation:
    """Read an annotation once, however many tables use it."""
    input:
        code=CODE,
        genes=annotation_input,
    output:
        "<results>/.work/annotations/{annotation}.arrow",
    log:
        "<logs>/supportline/parse_annotation.{annotation}.log",
    conda:
        "../../envs/supportline.yaml"
    resources:
        mem_mb=memory("annotation"),
        runtime=minutes("annotation"),
    params:
        python=PYTHON,
        options=annotation_options,
    shell:
        "{params.python:q} {input.code:q} annotation {params.options:q} {output:q} {input.genes:q}"
        " 2>&1 | tee {log:q} >&2"


rule estimate_pi0:
    """Estimate each family's share of null tests."""
    input:
        code=CODE,
        table="<results>/.work/tables/{table}/table.arrow",
    output:
        "<results>/.work/tables/{table}/pi0.json",
    log:
        "<logs>/supportline/{table}/estimate_pi0.log",
    conda:
        "../../envs/supportline.yaml"
    resources:
        mem_mb=memory("pi0"),
        runtime=minutes("pi0"),
    params:
        python=PYTHON,
        options=section("pi0"),
    shell:
        "{params.python:q} {input.code:q} pi0 {params.options:q} {input.table:q} {output:q}"
        " 2>&1 | tee {log:q} >&2"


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
    log:
        "<logs>/supportline/{table}/call_hits.log",
    conda:
        "../../envs/supportline.yaml"
    threads: thread_count
    resources:
        mem_mb=memory("call"),
        runtime=minutes("call"),
    params:
        python=PYTHON,
        options=call_options,
    shell:
        "{params.python:q} {input.code:q} call {params.options:q} {input.table:q} {input.pi0:q}"
        " {output.record:q} {output.view:q} {input.genes:q}"
        " 2>&1 | tee {log:q} >&2"
