"""Released names of `myobench.datasets.layouts`."""

from myobench.datasets.public import PUBLIC_SETS

LAYOUTS = {name: public.captures for name, public in PUBLIC_SETS.items()}
