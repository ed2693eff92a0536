# The entry point in a clone. Snakemake merges --configfile into what it loads here, so the
# example is loaded only when no tables are named.
if "tables" not in config and "table_glob" not in config:

    configfile: "config/config.yaml"


report: "workflow/report/workflow.rst"


rule default:
    input:
        lambda wildcards: rules.all.input,


include: "workflow/Snakefile"
