"""What a person sees: tables, plots and the page."""
