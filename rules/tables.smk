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


for tier in ("full", *SEPARATE_TIERS):

    rule:
        name:
            f"{tier}_tables"
        input:
            order=plan.order(f"tables.{tier}"),
            audit=rules.audit.output,
            predictions=plan.inputs(f"tables.{tier}"),
        output:
            f"results/{{dataset}}/metrics_{tier}.json",
            f"results/{{dataset}}/provenance_{tier}.json",
            f"data/interim/{{dataset}}/published_{tier}.json",
        log:
            f"logs/{{dataset}}/{tier}_tables.log",
        conda:
            ENVIRONMENT
        message:
            "{wildcards.dataset}: tables and metrics"
        shell:
            TABLES_COMMAND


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
