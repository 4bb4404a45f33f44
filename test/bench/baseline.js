// The floor for any tool on this solver: start Node, start z3-solver, answer one trivial query.
import { init } from 'z3-solver';

const { Z3, em } = await init();
const context = Z3.mk_context(Z3.mk_config());
const query = '(declare-const x Int) (assert (> x 0)) (check-sat)';
console.log(em.ccall('Z3_eval_smtlib2_string', 'string', ['number', 'string'], [context, query]));
process.exit(0);
