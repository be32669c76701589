"""The sources from which Sphinx builds the site. `epilib.compendium.report` calls these modules."""
