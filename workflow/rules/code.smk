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
        **needs("small"),
    params:
        python=interpreter(),
        # The cached copies have new paths in each run. As a function of `output`, they are
        # neither compared with the last run's nor searched for wildcards.
        arguments=bundle_arguments,
    shell:
        logged("{params.python:q} -P {params.arguments:q}")
