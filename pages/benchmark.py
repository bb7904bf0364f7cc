from pages.components.benchmark.results import draw_results
from pages.components.benchmark.setup import choose_job
from pages.components.shared.shell import page

with page("benchmark", settings=False):
    draw_results(choose_job())
