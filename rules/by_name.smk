# The tables of a tier without the report, for its DVC stage.
for tier in SEPARATE_TIERS:

    rule:
        name:
            f"{tier}_results"
        input:
            session.targets(tier),


# `snakemake sapsanis` runs that data set alone.
for dataset in plan.names(taken=[each.name for each in workflow.rules]):

    rule:
        name:
            dataset
        input:
            plan.results(dataset, next(iter(plan.datasets[dataset]["tiers"]))),
