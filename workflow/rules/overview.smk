rule compare_families:
    """Find what the main lists of all families share."""
    input:
        code=CODE,
        records=for_each_table("<results>/tables/{table}/run.json"),
        features=for_each_table("<results>/.work/tables/{table}/features.arrow"),
    output:
        features="<results>/comparison/features.tsv",
        overlaps=report_unless_imported(
            "<results>/comparison/overlaps.tsv",
            caption="../report/comparison.rst",
            category="supportline",
            labels={"file": "overlaps"},
        ),
        facts="<results>/.work/comparison.json",
        twin=directory("<results>/.work/comparison"),
        stored=in_storage("<results>/comparison"),
        receipt="<results>/.supportline/comparison.receipt",
    log:
        "<logs>/supportline/compare_families.log",
    conda:
        ENVIRONMENT
    resources:
        **needs("compare_families", every_table),
    params:
        python=interpreter(),
        options=options(comparison_settings),
    shell:
        step(
            "compare_families",
            "input.records input.features output.overlaps output.facts output.twin",
        )


rule merge_summaries:
    """Gather every table's summary, also for MultiQC."""
    input:
        code=CODE,
        summaries=for_each_table("<results>/tables/{table}/summary.tsv"),
    output:
        summary=report(
            "<results>/summary.tsv",
            caption="../report/summary.rst",
            category="supportline",
            labels={"file": "summary"},
        ),
        multiqc="<results>/supportline_mqc.json",
        receipt="<results>/.supportline/summary.receipt",
    log:
        "<logs>/supportline/merge_summaries.log",
    localrule: True
    conda:
        ENVIRONMENT
    resources:
        **needs("merge_summaries"),
    params:
        python=interpreter(),
        options=options(),
    shell:
        step("merge_summaries", "input.summaries output.summary output.multiqc")


rule write_report:
    """Write the page, once everything else is in place: it marks a complete run."""
    input:
        code=CODE,
        summary="<results>/summary.tsv",
        records=for_each_table("<results>/tables/{table}/run.json"),
        views=for_each_table("<results>/.work/tables/{table}/views.bin"),
        comparison="<results>/.work/comparison.json",
        overlaps="<results>/comparison/overlaps.tsv",
        plots=for_each_table("<results>/tables/{table}/plots/families.tsv"),
        workbooks=for_each_table("<results>/tables/{table}/hits.xlsx"),
    output:
        page=report(
            "<results>/report.html",
            caption="../report/page.rst",
            category="supportline",
            labels={"file": "report"},
        ),
        receipt="<results>/.supportline/report.receipt",
    log:
        "<logs>/supportline/write_report.log",
    conda:
        ENVIRONMENT
    resources:
        **needs("write_report"),
    params:
        python=interpreter(),
        options=options(report_settings),
    shell:
        step("write_report", "input.records input.views input.comparison output.page")
