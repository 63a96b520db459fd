"""The comparison on the Technion calls that README.md, beside this file, reports."""
