# Which figures the data support is known only once they are drawn, so a receipt lists them.
rule figures:
    input:
        section_inputs("default"),
    output:
        "data/interim/{dataset}/section_default.json",
        exhibits("default"),
    log:
        "logs/{dataset}/figures.log",
    conda:
        ENVIRONMENT
    message:
        "{wildcards.dataset}: figures"
    shell:
        script("figures")


use rule figures as full_figures with:
    input:
        section_inputs("full"),
        after=default_section,
    output:
        "data/interim/{dataset}/section_full.json",
        exhibits("full"),
    log:
        "logs/{dataset}/full_figures.log",


for tier in SEPARATE_TIERS:

    rule:
        name:
            f"{tier}_figures"
        input:
            section_inputs(tier),
        output:
            f"data/interim/{{dataset}}/section_{tier}.json",
            exhibits(tier),
        log:
            f"logs/{{dataset}}/{tier}_figures.log",
        conda:
            ENVIRONMENT
        message:
            "{wildcards.dataset}: figures"
        shell:
            script("figures")


# Shows the other tiers' sections too where they are current, but never asks for them.
rule report:
    input:
        order=plan.report["order"],
        sections=plan.report["files"]["default"],
    output:
        "data/interim/_report/summary_default.json",
        report("results/report.html", category="Report", labels={"name": "report"}),
    log:
        "logs/report.log",
    conda:
        ENVIRONMENT
    message:
        "writing the report"
    shell:
        script("report")


# Writes the same page again, once the `full` sections are there.
use rule report as full_report with:
    input:
        order=plan.report["order"],
        sections=plan.report["files"]["full"],
        after=ancient("data/interim/_report/summary_default.json"),
    output:
        "data/interim/_report/summary_full.json",
    log:
        "logs/full_report.log",


# The same for each separate tier, which does not wait for the default sections.
for tier in SEPARATE_TIERS:

    rule:
        name:
            f"{tier}_report"
        input:
            order=plan.report["order"],
            sections=plan.report["files"][tier],
        output:
            f"data/interim/_report/summary_{tier}.json",
        log:
            f"logs/{tier}_report.log",
        conda:
            ENVIRONMENT
        message:
            "writing the report"
        shell:
            script("report")
