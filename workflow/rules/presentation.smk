rule draw_plots:
    """Draw each family's plots."""
    input:
        code=CODE,
        view="<results>/.work/tables/{table}/views.bin",
        record="<results>/tables/{table}/run.json",
    output:
        families="<results>/tables/{table}/plots/families.tsv",
        gallery=report_unless_imported(
            directory("<results>/.work/tables/{table}/plots"),
            patterns=["{family}/{plot}.{format}"],
            caption="../report/plots.rst",
            category="Plots",
            subcategory="{table}",
            labels={"family": "{family}", "plot": "{plot}", "format": "{format}"},
        ),
        stored=in_storage("<results>/tables/{table}/plots"),
        receipt="<results>/tables/{table}/.supportline/plots.receipt",
    log:
        "<logs>/supportline/{table}/draw_plots.log",
    conda:
        ENVIRONMENT
    threads: drawing_threads
    resources:
        **needs("draw_plots"),
    params:
        python=interpreter(),
        options=options(plot_settings),
    shell:
        step("draw_plots", "input.view output.families output.gallery")


rule export_lists:
    """Write the workbook, and the gene lists for enrichment tools."""
    input:
        code=CODE,
        record="<results>/tables/{table}/run.json",
        features="<results>/.work/tables/{table}/features.arrow",
        summary="<results>/tables/{table}/summary.tsv",
        hits=lambda wildcards: hit_lists(wildcards.table),
    output:
        workbook=report(
            "<results>/tables/{table}/hits.xlsx",
            caption="../report/workbook.rst",
            category="supportline",
            labels={"file": "hits of {table}"},
        ),
        twin=directory("<results>/.work/tables/{table}/gene_lists"),
        stored=in_storage("<results>/tables/{table}/gene_lists"),
        receipt="<results>/tables/{table}/.supportline/lists.receipt",
    log:
        "<logs>/supportline/{table}/export_lists.log",
    conda:
        ENVIRONMENT
    resources:
        **needs("export_lists", users_file("path")),
    params:
        python=interpreter(),
        options=options(),
    shell:
        step(
            "export_lists",
            "input.record input.features input.summary input.hits output.workbook output.twin",
        )


rule provide_file:
    """Any one plot or gene list, so that another rule can take it as input."""
    input:
        twin_folder,
    output:
        "<results>/{file}",
    log:
        "<logs>/supportline/provide_file/{file}.log",
    wildcard_constraints:
        file=undeclared_file_pattern(),
    localrule: True
    conda:
        ENVIRONMENT
    params:
        name=lambda wildcards: re.sub(f"^({TWINNED_FOLDER})/", "", wildcards.file),
    shell:
        logged("cp {input:q}/{params.name:q} {output:q}")
