from pages.components.shell import page

with page("peeling"):
    pass
