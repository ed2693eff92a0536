rule bundle_code:
    """Zip the package. Changed code gives the zip a new name, which reruns what uses it."""
    output:
        CODE,
    log:
        "<logs>/supportline/bundle_code.log",
    localrule: True
    conda:
        ENVIRONMENT
    resources:
        **needs("bundle_code"),
    params:
        python=interpreter(),
        # Snakemake's copies of the sources have new paths in each run. Given by a function of
        # `output`, the paths are not compared with the last run's, nor searched for wildcards.
        arguments=bundle_arguments,
    shell:
        logged("{params.python:q} -P {params.arguments:q}")
