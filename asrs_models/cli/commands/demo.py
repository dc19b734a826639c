"""`asrs demo`: `solve` on the paper's own requests, for a first look with no files."""

import asrs_models
from asrs_models.cli import inputs
from asrs_models.cli.inputs import Files
from asrs_models.cli.printing import present
from asrs_models.cli.reporting import ReportOutput, report_on
from petri.cli.options import Seed
from petri.cli.support import AsJson

EXAMPLE = "asrs demo --method iwoa-dp --seed 1"


def demo(
    method: inputs.MethodOption = "auto",
    seed: Seed = None,
    output: inputs.ScheduleOutput = None,
    report: ReportOutput = None,
    as_json: AsJson = False,
) -> None:
    """Solve the 15 + 15 requests of Hsu, Wang and Dang (2022), Table 2."""
    Files().check_outputs(output, None, report)
    requests = asrs_models.paper_requests()
    result = asrs_models.solve(requests, method=method, seed=seed)
    report_on([result], report, "Table 2 of Hsu, Wang and Dang (2022)")
    if not as_json:
        print("Table 2 of Hsu, Wang and Dang (2022): 15 storages and 15 retrievals, one crane.\n")
    present(result, output, None, report, as_json)
