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
            category="supportline calibration",
            labels={"experiment": "{experiment}"},
        ),
        receipt="<results>/.work/calibration/{experiment}.receipt",
    log:
        "<logs>/supportline/calibration/{experiment}.log",
    wildcard_constraints:
        experiment="|".join(EXPERIMENTS),
    conda:
        ENVIRONMENT
    resources:
        **needs("simulate_experiment"),
    params:
        python=interpreter(),
        options=options(section("calibration")),
    shell:
        step("simulate_experiment", "output.table output.figure")


rule merge_error_rates:
    """Gather the error rates of every setting."""
    input:
        code=CODE,
        tables=[
            f"<results>/calibration/{name}.tsv"
            for name in ("levels", "dependence", "non_monotone")
        ],
    output:
        merged="<results>/calibration/error_rates.tsv",
        receipt="<results>/.work/merge_error_rates.receipt",
    log:
        "<logs>/supportline/calibration/merge_error_rates.log",
    localrule: True
    conda:
        ENVIRONMENT
    resources:
        **needs("merge_error_rates"),
    params:
        python=interpreter(),
        options=options(),
    shell:
        step("merge_error_rates", "input.tables output.merged")
