from .layout import Layout

class Storage:
    def __init__(self, layout: Layout) -> None: ...
