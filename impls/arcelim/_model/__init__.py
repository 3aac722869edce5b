"""The paper's machine model: counted steps, the CREW check, and a trace of the lists."""
