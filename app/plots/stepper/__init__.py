"""The figures of the Local design tab, which are drawn and stepped in the browser."""
