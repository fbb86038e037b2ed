"""From the example's field data to a posterior, and on to a file whose names do not match."""

from playwright.sync_api import expect
from test_upload_page import MARKUP


def test_the_example_is_matched_and_a_misnamed_column_is_asked_about(visit):
    page = visit(size=100, tab="explore")
    page.get_by_role("button", name="Match field data").click()
    page.get_by_role("button", name="Open an example").click()
    expect(page.locator(".field-summary")).to_contain_text("favour a discrepancy", timeout=120_000)
    expect(page.locator(".field-table")).to_contain_text("fan_loss")
    expect(page.locator(".field-prediction")).to_contain_text("temperature = ")

    content = f'minutes,"{MARKUP}",temperature\n1,0.5,86\n9,1.5,60\n'.encode()
    file = {"name": "field.csv", "mimeType": "text/csv", "buffer": content}
    page.get_by_label("Field data", exact=True).set_input_files(file)
    expect(page.locator(".field-error")).to_contain_text(MARKUP[:20])
    expect(page.locator(".field-summary")).to_be_hidden()
    expect(page.get_by_role("button", name="Confirm the parameters")).to_be_visible()
