"""One network's costs by flow, site and customer, and the workbook that shows them."""
