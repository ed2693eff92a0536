# What the rules `call_hits` and `call_stable_hits` have in common.
def call_inputs():
    return {
        "code": CODE,
        "table": "<results>/.work/tables/{table}/table.arrow",
        "pi0": "<results>/.work/tables/{table}/pi0.json",
        "genes": read_once("annotation", "<results>/.work/tables/{table}/annotation.arrow"),
    }


def reported_hit_list(call):
    labels = {"table": "{table}", "list": call}
    return report_unless_imported(
        hit_list(call), caption="../report/hits.rst", category="Hit lists", labels=labels
    )


def call_outputs(calls):
    return {
        "record": "<results>/tables/{table}/run.json",
        "annotated": "<results>/tables/{table}/annotated.tsv",
        "summary": "<results>/tables/{table}/summary.tsv",
        "hits": [reported_hit_list(call) for call in calls],
        "view": "<results>/.work/tables/{table}/views.bin",
        "features": "<results>/.work/tables/{table}/features.arrow",
        "receipt": "<results>/tables/{table}/.supportline/hits.receipt",
    }


CALL_ARGUMENTS = "input.table input.pi0 input.genes output.record output.view output.features"
