"""From traces to a map of routers. Start at `search.py`.

- A **stop** is what a trace shows at one hop, before anything is inferred: a host, an address, or a star.
- A **router** is a set of stops that were merged. It goes by the number of one of them.
- A **sighting** is what a trace says of a stop, such as "4 hops from host a". One router's sightings mostly agree.
"""
