# job.R as a pipeline would run it. `inputs` lists the table of genes, and then the DESeq2 tables.
rule job:
    input:
        config["inputs"],
    output:
        directory("results"),
    threads: 2
    params:
        script=f"{workflow.basedir}/job.R",
    shell:
        "mkdir {output} && Rscript {params.script:q} {output} {input:q}"
