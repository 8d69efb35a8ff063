# From raw captures to tables. Every choice is in params.yaml; see docs/architecture.md.


include: "rules/common.smk"
include: "rules/data.smk"
include: "rules/signal.smk"
include: "rules/experiments.smk"
include: "rules/tables.smk"
include: "rules/report.smk"


rule all:
    default_target: True
    input:
        session.targets("default"),
        report_after("default"),


rule full:
    input:
        session.targets("default", "full"),
        report_after("default", "full"),


# wear, use and regression
for tier in session.separate_targets:

    rule:
        name:
            tier
        input:
            session.targets(session.tier_of(tier)),
            report_after(session.tier_of(tier)),


include: "rules/by_name.smk"


onstart:
    session.start(on_this_machine=workflow.local_exec)


onsuccess:
    session.finish()
