"""The figures of a comparison. These modules load Plotly. An algorithm's place gives its colour in each."""
