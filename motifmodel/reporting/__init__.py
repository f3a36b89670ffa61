"""What a person sees or keeps of a result: the summary, the page, tables and figures."""
