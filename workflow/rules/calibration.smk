EXPERIMENTS = [
    "model",
    "levels",
    "spread",
    "regret",
    "dependence",
    "non_monotone",
    "spread_violations",
    "global_null",
    "coverage",
    "misuse",
    "min_effect",
    "strata",
]


rule calibration:
    """Repeat the paper's experiments. Not part of the default target."""
    input:
        "<results>/calibration/error_rates.tsv",
        [f"<results>/calibration/{name}.png" for name in EXPERIMENTS],


rule simulate_experiment:
    """Run one seeded experiment, and draw it beside the theory."""
    input:
        code=CODE,
    output:
        table="<results>/calibration/{experiment}.tsv",
        figure=report(
            "<results>/calibration/{experiment}.png",
            caption="../report/calibration.rst",
            category="Calibration",
            labels={"experiment": "{experiment}"},
        ),
    log:
        "<logs>/supportline/calibration/{experiment}.log",
    wildcard_constraints:
        experiment="|".join(EXPERIMENTS),
    conda:
        "../../envs/supportline.yaml"
    resources:
        mem_mb=memory("simulate"),
        runtime=minutes("simulate"),
    params:
        python=PYTHON,
        options=section("calibration"),
    shell:
        "{params.python:q} {input.code:q} simulate {params.options:q} {output:q}"
        " 2>&1 | tee {log:q} >&2"


rule merge_error_rates:
    """Gather the error rates of every setting."""
    input:
        code=CODE,
        tables=[
            f"<results>/calibration/{name}.tsv"
            for name in ("levels", "dependence", "non_monotone")
        ],
    output:
        "<results>/calibration/error_rates.tsv",
    log:
        "<logs>/supportline/calibration/merge_error_rates.log",
    localrule: True
    conda:
        "../../envs/supportline.yaml"
    resources:
        mem_mb=memory("small"),
        runtime=minutes("small"),
    params:
        python=PYTHON,
    shell:
        "{params.python:q} {input.code:q} rates null {output:q} {input.tables:q}"
        " 2>&1 | tee {log:q} >&2"
