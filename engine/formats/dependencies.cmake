# Libraries that read and write users' files.
