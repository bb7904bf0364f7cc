"""The methods, by the name that `infer` takes. The command line and the app offer them in this order."""

from pwgc_core.inference.methods.adalasso import AdaLasso
from pwgc_core.inference.methods.bayes import Bayes
from pwgc_core.inference.methods.interface import Method
from pwgc_core.inference.methods.pwgc import Pwgc
from pwgc_core.inference.methods.refined import Refined

METHODS: dict[str, type[Method]] = {"bayes": Bayes, "pwgc": Pwgc, "refined": Refined, "adalasso": AdaLasso}
