"""The words and number formats that every summary, chart and report shares."""
