from pages.components.shell import page

with page("network"):
    pass
