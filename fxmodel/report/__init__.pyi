from .design_pages import delay_plot as delay_plot
from .design_pages import render_comparison as render_comparison
from .design_pages import render_reproduction as render_reproduction
from .grid_page import GridSummary as GridSummary
from .grid_page import render_grid as render_grid
from .optimum_page import render_optimum as render_optimum
from .page import render_adaptation as render_adaptation
from .page import render_report as render_report
