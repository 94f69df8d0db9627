import ast
import os

P = ast.literal_eval(os.environ.get("P", "{}"))
def k(name, default): return P.get(name, default)
