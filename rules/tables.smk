# Which tables the data support is known only once they are made, so these rules write them
# beside their outputs and list them in a receipt.

TABLES_COMMAND = script("tables") + " {input.audit:q} {input.predictions:q}"


rule tables:
    input:
        order=plan.order("tables.default"),
        audit=rules.audit.output,
        predictions=plan.inputs("tables.default"),
    output:
        "results/{dataset}/metrics.json",
        "results/{dataset}/provenance.json",
        "data/interim/{dataset}/published_default.json",
        "results/{dataset}/answer.json",
    log:
        "logs/{dataset}/tables.log",
    conda:
        ENVIRONMENT
    message:
        "{wildcards.dataset}: tables and metrics"
    shell:
        TABLES_COMMAND


use rule tables as full_tables with:
    input:
        order=plan.order("tables.full"),
        audit=rules.audit.output,
        predictions=plan.inputs("tables.full"),
    output:
        "results/{dataset}/metrics_full.json",
        "results/{dataset}/provenance_full.json",
        "data/interim/{dataset}/published_full.json",
    log:
        "logs/{dataset}/full_tables.log",


use rule tables as wear_tables with:
    input:
        order=plan.order("tables.wear"),
        audit=rules.audit.output,
        predictions=plan.inputs("tables.wear"),
    output:
        "results/{dataset}/metrics_wear.json",
        "results/{dataset}/provenance_wear.json",
        "data/interim/{dataset}/published_wear.json",
    log:
        "logs/{dataset}/wear_tables.log",


rule plot:
    input:
        order=plan.order("plot"),
        metrics="results/{dataset}/metrics.json",
    output:
        "results/{dataset}/plot.csv",
    log:
        "logs/{dataset}/plot.log",
    localrule: True
    conda:
        ENVIRONMENT
    message:
        "{wildcards.dataset}: figures for dvc plots"
    shell:
        script("plot") + " {input.metrics:q}"


# One table asked for by name runs its own experiments only.
use rule tables as one_table with:
    input:
        unpack(plan.table_inputs),
        audit=rules.audit.output,
    output:
        multiext("results/{dataset}/tables/{table}", ".csv", ".md", ".tex"),
    log:
        "logs/{dataset}/table.{table}.log",
