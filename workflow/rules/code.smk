rule bundle_code:
    """Zip the package. Changed code gives the zip a new name, which reruns what uses it."""
    output:
        CODE,
    log:
        "<logs>/supportline/bundle_code.log",
    localrule: True
    conda:
        "../../envs/supportline.yaml"
    resources:
        mem_mb=memory("small"),
        runtime=minutes("small"),
    params:
        python=PYTHON,
        # The cached copies have new paths in each run. As a function of `output`, they are
        # neither compared with the last run's nor searched for wildcards.
        arguments=lambda wildcards, output: [
            str(path)
            for path in (
                SOURCES["pipeline/bundle.py"],
                output[0],
                MANIFEST,
                SCHEMA,
                *SOURCES.values(),
            )
        ],
    shell:
        "{params.python:q} -P {params.arguments:q} 2>&1 | tee {log:q} >&2"
