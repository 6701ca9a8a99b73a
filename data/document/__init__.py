"""A problem as a document: where its tables lie, and what they hold."""
