import { add, call, div, type Expression, mul, variable } from "@sem/core";

const [OFFSET, SCALE, CUT, RATE, PHASE] = ["offset", "scale", "cut", "rate", "phase"].map(variable);
const [EXPONENT, TURN] = ["exponent", "turn"].map(variable);

const outsideNullSpace = (value: Expression, factor: Expression): Expression =>
  call("select", call("less", CUT, call("abs", value)), factor, 0);

/** The built-in multipliers, as functions of (λ − lowest)/unit. Each is prepared when it is first used. */
export const MULTIPLIERS = {
  inverse: (gap: Expression): Expression => div(SCALE, add(gap, OFFSET)),
  pseudoInverse: (gap: Expression): Expression => outsideNullSpace(add(gap, OFFSET), div(SCALE, add(gap, OFFSET))),
  power: (gap: Expression): Expression =>
    outsideNullSpace(add(gap, OFFSET), mul(SCALE, call("pow", add(gap, OFFSET), EXPONENT))),
  exponential: (gap: Expression): Expression => call("exp", add(mul(RATE, gap), OFFSET)),
  complexExponential: (gap: Expression): Expression =>
    call("exp", call("complex", add(mul(RATE, gap), OFFSET), add(mul(TURN, gap), PHASE))),
} as const;
