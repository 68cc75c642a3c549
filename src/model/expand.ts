// Multiplies an expression out into a sum of products.

import { charge } from "../../bindings/allowance.ts";
import { type Complex, complex, ONE, over, scaled } from "../../bindings/complex.ts";
import { InputError, type Place } from "./errors.ts";
import { describeFormula, type Formula, hasRealConstants, raised, TIME, variablesOf } from "./formula.ts";
import type { Expression } from "./job.ts";
import { type Chain, Chains, gather, type Monomial, POTENTIAL } from "./monomial.ts";
import type { Names } from "./names.ts";
import { type Atom, type ModeFactor, type Operator, printAtom, type Term } from "./operator.ts";
import { parse, type Syntax } from "./syntax.ts";

const MOST_TERMS = 2_000_000;
/** The factors, in all the products that one expression makes on its way. */
const MOST_WORK = 40_000_000;
/** In floating-point operations that take as long. */
const WORK_OF_A_FACTOR = 2000;
const MOST_POWER = 64;
/** A function of one variable with more terms stays in one piece. */
const MOST_PIECES = 64;
/** A function of few coordinates that needs more products stays in one piece, for a grid or a fit to take. */
const MOST_PAIRS = 100_000;
const FEW_COORDINATES = 4;

const DERIVATIVE: Atom = { kind: "basis", name: "d" };
const SECOND_DERIVATIVE: Atom = { kind: "basis", name: "d2" };

const number = (coefficient: Complex, place: Place): Monomial => ({ coefficient, chains: [], place });
const isMomentum = (atom: Atom | undefined): boolean => atom?.kind === "basis" && atom.name === "p";

/**
 * Writes each power of p with second derivatives, since the square of a first-derivative matrix has spurious low
 * states. The two matrices do not quite commute, so the order reads the same backwards, and the power stays Hermitian.
 */
function withDerivatives(atoms: readonly Atom[]): Atom[] {
  let power = 0;
  return atoms.flatMap((atom, index) => {
    if (!isMomentum(atom)) return [atom];
    power++;
    if (isMomentum(atoms[index + 1])) return [];
    const side = new Array<Atom>(Math.floor(power / 4)).fill(SECOND_DERIVATIVE);
    const middle = power % 4 === 2 ? [SECOND_DERIVATIVE] : new Array<Atom>(power % 4).fill(DERIVATIVE);
    power = 0;
    return [...side, ...middle, ...side];
  });
}

function asFormula(chains: readonly Chain[], place: Place): Formula {
  const operands = chains.flatMap((chain) =>
    chain.atoms.map((atom) => {
      if (atom.kind === "function") return raised(atom.base, atom.power);
      throw new InputError(
        "A function of several coordinates that is no product cannot be multiplied by a derivative or a table.",
        place,
      );
    }),
  );
  return operands.length > 1 ? { kind: "product", operands } : operands[0];
}

export class Expander {
  readonly #names: Names;
  readonly #modeNames: string[];
  readonly #chains = new Chains();
  readonly #factors = new Map<string, ModeFactor>();
  readonly #chainFactors = new Map<Chain, ModeFactor>();
  readonly #clocks = new Map<Chain, Formula>();
  readonly #named = new Map<string, Monomial[]>();
  #work = 0;

  constructor(names: Names) {
    this.#names = names;
    this.#modeNames = [...names.modes.keys()];
  }

  /** Equal products are added, and those that cancel are dropped. */
  operator(expression: Expression, path: string): Operator {
    this.#work = 0;
    // Entry by entry, so that the syntax of a long list is never whole in memory.
    const monomials = Array.isArray(expression)
      ? this.#sum(expression, (entry, index) => this.#expand(parse(entry, `${path}.${index}`)), { path })
      : this.#expand(parse(expression, path));
    const finals: Monomial[] = [];
    for (const monomial of monomials) finals.push(...this.#inFinalForm(monomial));
    return gather(finals).map((sum) => this.#term(sum));
  }

  /** The one object for these atoms on this mode. */
  factor(mode: number, atoms: readonly Atom[], place: Place): ModeFactor {
    const text = atoms.map((atom) => printAtom(atom, this.#modeNames[mode], this.#names.states)).join("*");
    const factor = this.#factors.get(text) ?? { mode, atoms, text, place };
    this.#factors.set(text, factor);
    return factor;
  }

  /** With derivatives for momenta, and couplings in symmetric and antisymmetric parts, so that conjugates meet. */
  #inFinalForm(monomial: Monomial): Monomial[] {
    let { chains } = monomial;
    if (chains.some((chain) => chain.atoms.some(isMomentum)))
      chains = chains.map((chain) => this.#chains.of(chain.site, withDerivatives(chain.atoms)));
    const element = chains.at(-1)?.atoms[0];
    if (element?.kind !== "states") return [chains === monomial.chains ? monomial : { ...monomial, chains }];
    if (this.#names.states.length === 1) return [{ ...monomial, chains: chains.slice(0, -1) }];
    const [ket, bra] = [Math.min(element.ket, element.bra), Math.max(element.ket, element.bra)];
    if (ket === bra) return [{ ...monomial, chains }];
    const part = (sign: -1 | 1, weight: number): Monomial => ({
      coefficient: scaled(monomial.coefficient, weight),
      chains: chains.with(-1, this.#chains.of(this.#modeNames.length, [{ kind: "states", ket, bra, sign }])),
      place: monomial.place,
    });
    return [part(1, 0.5), part(-1, ket === element.ket ? 0.5 : -0.5)];
  }

  #term({ coefficient, chains, place }: Monomial): Term {
    const factors: ModeFactor[] = [];
    const functions: Chain[] = [];
    let clock: Formula | undefined;
    for (const chain of chains) {
      if (chain.site === TIME) {
        clock = this.#clocks.get(chain) ?? asFormula([chain], place);
        this.#clocks.set(chain, clock);
      } else if (chains[0].site === POTENTIAL && chain.site < this.#modeNames.length) {
        functions.push(chain);
      } else {
        if (!this.#chainFactors.has(chain)) this.#chainFactors.set(chain, this.factor(chain.site, chain.atoms, place));
        factors.push(this.#chainFactors.get(chain) as ModeFactor);
      }
    }
    const potential = functions.length > 0 ? asFormula(functions, place) : undefined;
    return { coefficient, factors, clock, potential, place };
  }

  #atom(site: number, atom: Atom, place: Place, coefficient = ONE): Monomial {
    return { coefficient, chains: [this.#chains.of(site, [atom])], place };
  }

  /** base^power as one piece. */
  #whole(base: Formula, power: number, place: Place): Monomial {
    if (base.kind === "variable")
      return { coefficient: ONE, chains: [this.#chains.ofPower(base.variable, base, power)], place };
    const variables = [...variablesOf(base)];
    if (variables.length > 1 && variables.includes(TIME)) {
      throw new InputError(
        `${describeFormula(raised(base, power))} mixes time with a coordinate. Write it as a sum of f(t) * g(x).`,
        place,
      );
    }
    return this.#atom(variables.length > 1 ? POTENTIAL : variables[0], { kind: "function", base, power }, place);
  }

  /** A negative whole power, factor by factor, so that 1 / (m r^2 sin(theta)^2) stays a product. */
  #inverse(formula: Formula, power: number, place: Place, known = new Map<Formula, Monomial>()): Monomial {
    const exponent = formula.kind === "power" ? formula.operands[1] : undefined;
    if (formula.kind === "power" && exponent?.kind === "constant" && exponent.value.im === 0) {
      const [base, inner] = [formula.operands[0], exponent.value.re];
      return this.#repeatable(inner * power) && Number.isInteger(inner)
        ? this.#inverse(base, inner * power, place)
        : this.#whole(base, inner * power, place);
    }
    if (formula.kind === "constant") {
      const factor = number(power < 0 ? over(ONE, formula.value) : formula.value, place);
      return this.#chains.multiply(new Array<Monomial>(Math.abs(power)).fill(factor), place) as Monomial;
    }
    if (formula.kind !== "product") return this.#whole(formula, power, place);
    this.#spend(formula.operands.length, place);
    const factors = formula.operands.map((operand) => {
      if (!known.has(operand)) known.set(operand, this.#inverse(operand, power, place, known));
      return known.get(operand) as Monomial;
    });
    return this.#chains.multiply(factors, place) as Monomial;
  }

  #repeatable(power: number): boolean {
    return Number.isInteger(power) && Math.abs(power) <= MOST_POWER;
  }

  #spend(work: number, place: Place): void {
    this.#work += work;
    charge(WORK_OF_A_FACTOR * work);
    if (this.#work > MOST_WORK) throw new InputError("This expression is too large to multiply out.", place);
  }

  #expand(syntax: Syntax): Monomial[] {
    const { place } = syntax;
    this.#names.descend(place);
    try {
      if (syntax.kind === "sum") return this.#sum(syntax.terms, (term) => this.#expand(term), place);
      return syntax.kind === "product" ? this.#product(syntax.factors, syntax.divides, place) : this.#single(syntax);
    } finally {
      this.#names.ascend();
    }
  }

  #sum<Part>(parts: readonly Part[], expand: (part: Part, index: number) => Monomial[], place: Place): Monomial[] {
    const terms: Monomial[] = [];
    for (let index = 0; index < parts.length; index++) {
      for (const term of expand(parts[index], index)) terms.push(term);
      if (terms.length > MOST_TERMS) throw new InputError(`This has more than ${MOST_TERMS} terms.`, place);
    }
    this.#spend(terms.length, place);
    return terms;
  }

  #single(syntax: Syntax): Monomial[] {
    const { place } = syntax;
    if (syntax.kind === "element") {
      const [ket, bra] = [this.#names.state(syntax.ket, place), this.#names.state(syntax.bra, place)];
      return [this.#atom(this.#modeNames.length, { kind: "states", ket, bra, sign: 0 }, place)];
    }
    const formula = this.#names.formula(syntax);
    if (formula?.kind === "constant") return [number(formula.value, place)];
    if (syntax.kind === "power") return this.#power(syntax.base, syntax.exponent, formula, place);
    if (syntax.kind === "unit") {
      const unit = number(complex(syntax.unit.times / syntax.unit.over), place);
      return this.#multiply(this.#bracket(syntax.operand), [unit], place);
    }
    if (syntax.kind === "name" && formula?.kind !== "variable") {
      const terms =
        this.#named.get(syntax.name) ?? this.#names.within(syntax.name, (definition) => this.#bracket(definition));
      if (terms) this.#named.set(syntax.name, terms);
      return terms ?? [];
    }
    if (formula) return [this.#whole(formula, 1, place)];
    if (syntax.kind !== "call" || syntax.operands[0].kind !== "name")
      throw new InputError("This operator takes the name of a mode.", place);
    const mode = this.#names.mode(syntax.operands[0].name, place);
    const atom: Atom = { kind: this.#names.tables.has(syntax.name) ? "table" : "basis", name: syntax.name };
    return [this.#atom(mode, atom, place, syntax.name === "p" ? complex(0, -1) : ONE)];
  }

  /** A factor or a definition. It stays in one piece where its terms would be of no use apart. */
  #bracket(syntax: Syntax): Monomial[] {
    const expanded = this.#expand(syntax);
    if (expanded.length <= 1) return expanded;
    const terms = gather(expanded);
    const potentials = terms.filter(({ chains }) => chains[0]?.site === POTENTIAL);
    const formula = potentials.length > 0 || terms.length > MOST_PIECES ? this.#names.formula(syntax) : undefined;
    if (!formula || !hasRealConstants(formula)) return terms;
    const variables = variablesOf(formula);
    const spansAll = ({ chains, place }: Monomial): boolean =>
      variablesOf(asFormula(chains, place)).size === variables.size;
    const isWhole = variables.size === 1 || (!variables.has(TIME) && potentials.some(spansAll));
    return isWhole ? [this.#whole(formula, 1, syntax.place)] : terms;
  }

  /** The bracket as a formula, if multiplying it out with `others` terms is not worth the products that it makes. */
  #notWorthExpanding(syntax: Syntax, terms: number, others: number): Formula | undefined {
    const formula = terms > 1 && others > 1 ? this.#names.formula(syntax) : undefined;
    if (!formula || formula.kind === "constant") return undefined;
    const variables = variablesOf(formula);
    const isLarge = terms * others > MOST_PAIRS && variables.size <= FEW_COORDINATES && !variables.has(TIME);
    return variables.size === 1 || isLarge ? formula : undefined;
  }

  #multiply(left: readonly Monomial[], right: readonly Monomial[], place: Place): Monomial[] {
    if (left.length * right.length > MOST_TERMS)
      throw new InputError(`This multiplies out to more than ${MOST_TERMS} terms.`, place);
    const length = (terms: readonly Monomial[]): number =>
      terms.reduce((sum, { chains }) => sum + chains.length + 1, 0);
    this.#spend(length(left) * right.length + length(right) * left.length, place);
    const products: Monomial[] = [];
    for (const a of left) {
      for (const b of right) {
        // The longer side's place is the one that tells the products apart.
        const product = this.#chains.multiply([a, b], left.length > right.length ? a.place : b.place);
        if (product) products.push(product);
      }
    }
    return left.length > 1 && right.length > 1 ? gather(products) : products;
  }

  #product(factors: readonly Syntax[], divides: readonly boolean[], place: Place): Monomial[] {
    let terms: Monomial[] | undefined;
    // Neighbours of one term each are multiplied at once, which keeps a long product linear in time.
    let singles: Monomial[] = [];
    const flush = (): void => {
      if (singles.length === 0) return;
      const product = this.#chains.multiply(singles, singles[singles.length - 1].place);
      singles = [];
      if (product) terms = terms ? this.#multiply(terms, [product], place) : [product];
      else terms = [];
    };
    for (const [index, factor] of factors.entries()) {
      const next = divides[index] ? [this.#divisor(factor)] : this.#bracket(factor);
      const formula = this.#notWorthExpanding(factor, next.length, terms?.length ?? 1);
      if (formula || next.length === 1) {
        singles.push(formula ? this.#whole(formula, 1, factor.place) : next[0]);
        continue;
      }
      flush();
      terms = terms ? this.#multiply(terms, next, place) : next;
    }
    flush();
    return terms ?? [];
  }

  #divisor(syntax: Syntax): Monomial {
    const formula = this.#names.formula(syntax);
    if (!formula) throw new InputError("Cannot divide by an operator.", syntax.place);
    if (formula.kind === "constant" && formula.value.re === 0 && formula.value.im === 0)
      throw new InputError("This divides by zero.", syntax.place);
    return this.#inverse(formula, -1, syntax.place);
  }

  #power(base: Syntax, exponent: Syntax, formula: Formula | undefined, place: Place): Monomial[] {
    const power = this.#names.formula(exponent);
    const times = power?.kind === "constant" && power.value.im === 0 ? power.value.re : Number.NaN;
    const repeats = this.#repeatable(times);
    if (formula?.kind === "power" && times !== 0) {
      const [inner] = formula.operands;
      if (Number.isNaN(times)) return [this.#whole(formula, 1, place)];
      if (!repeats || inner.kind === "variable" || variablesOf(inner).size === 1)
        return [this.#whole(inner, times, place)];
      if (times < 0) return [this.#inverse(inner, times, place)];
    }
    if (!repeats || times < 0)
      throw new InputError(`An operator's power must be a whole number from 0 to ${MOST_POWER}.`, place);
    const factor = this.#bracket(base);
    let terms = [number(ONE, place)];
    for (let i = 0; i < times; i++) {
      const whole = this.#notWorthExpanding(base, factor.length, terms.length);
      if (whole) return [this.#whole(whole, times, place)];
      terms = this.#multiply(terms, factor, place);
    }
    return terms;
  }
}
