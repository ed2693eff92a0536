rule draw_plots:
    """Draw each family's plots."""
    input:
        code=CODE,
        view="<results>/.work/tables/{table}/view.json",
    output:
        families="<results>/tables/{table}/plots/families.tsv",
        gallery=report(
            directory("<results>/.work/tables/{table}/plots"),
            patterns=["{family}/{plot}.{format}"],
            caption="../report/plots.rst",
            category="Plots",
            subcategory="{table}",
            labels={"family": "{family}", "plot": "{plot}", "format": "{format}"},
        ),
    log:
        "<logs>/supportline/{table}/draw_plots.log",
    conda:
        "../../envs/supportline.yaml"
    resources:
        mem_mb=memory("plots"),
        runtime=minutes("plots"),
    params:
        python=PYTHON,
        options=plot_options,
    shell:
        "{params.python:q} {input.code:q} plots {params.options:q} {input.view:q}"
        " {output.families:q} {output.gallery:q}"
        " 2>&1 | tee {log:q} >&2"


rule export_lists:
    """Write the workbook, and the gene lists for enrichment tools."""
    input:
        code=CODE,
        record="<results>/tables/{table}/run.json",
        annotated="<results>/tables/{table}/annotated.tsv",
        summary="<results>/tables/{table}/summary.tsv",
        hits=[hit_list(call) for call in CALLS],
    output:
        report(
            "<results>/tables/{table}/hits.xlsx",
            caption="../report/workbook.rst",
            category="Hit lists",
            labels={"table": "{table}", "list": "workbook"},
        ),
    log:
        "<logs>/supportline/{table}/export_lists.log",
    conda:
        "../../envs/supportline.yaml"
    resources:
        mem_mb=memory("lists"),
        runtime=minutes("lists"),
    params:
        python=PYTHON,
    shell:
        "{params.python:q} {input.code:q} lists null {input.record:q}" " 2>&1 | tee {log:q} >&2"


rule merge_summaries:
    """Gather every table's summary, also for MultiQC."""
    input:
        code=CODE,
        summaries=for_each_table("<results>/tables/{table}/summary.tsv"),
    output:
        summary=report(
            "<results>/summary.tsv",
            caption="../report/summary.rst",
            category="Overview",
            labels={"file": "summary"},
        ),
        multiqc="<results>/supportline_mqc.json",
    log:
        "<logs>/supportline/merge_summaries.log",
    localrule: True
    conda:
        "../../envs/supportline.yaml"
    resources:
        mem_mb=memory("small"),
        runtime=minutes("small"),
    params:
        python=PYTHON,
    shell:
        "{params.python:q} {input.code:q} merge null {output.summary:q} {input.summaries:q}"
        " 2>&1 | tee {log:q} >&2"


rule write_report:
    """Write the page, once everything else is in place: it marks a complete run."""
    input:
        code=CODE,
        summary="<results>/summary.tsv",
        records=for_each_table("<results>/tables/{table}/run.json"),
        views=for_each_table("<results>/.work/tables/{table}/view.json"),
        plots=for_each_table("<results>/tables/{table}/plots/families.tsv"),
        workbooks=for_each_table("<results>/tables/{table}/hits.xlsx"),
    output:
        report(
            "<results>/report.html",
            caption="../report/page.rst",
            category="Overview",
            labels={"file": "report"},
        ),
    log:
        "<logs>/supportline/write_report.log",
    conda:
        "../../envs/supportline.yaml"
    resources:
        mem_mb=memory("report"),
        runtime=minutes("report"),
    params:
        python=PYTHON,
    shell:
        "{params.python:q} {input.code:q} report null {output:q} {input.summary:q}"
        " {input.records:q} {input.views:q}"
        " 2>&1 | tee {log:q} >&2"
