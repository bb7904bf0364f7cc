from pages.components.benchmark_results import draw_results
from pages.components.benchmark_setup import choose_job
from pages.components.shell import page

with page("benchmark", settings=False):
    draw_results(choose_job())
