from pages.components.shell import page

with page("data"):
    pass
