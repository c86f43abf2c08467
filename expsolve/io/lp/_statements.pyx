"""The statements of each section of an LP file, as records in which names have become numbers."""

cimport cython
from libc.math cimport INFINITY, copysign, fabs, isfinite

from ..named._scanner cimport Records
from ._tokens cimport (
    ARROW, CLOSE, COLON, EQUAL, GREATER, LABEL, LESS, MINUS, NAME, NOTHING, NUMBER, OPEN, PLUS,
    POWER, SECTION, SLASH, TIMES, Token, Tokens,
)

from ..named import tables
from ..text._tokenizer import why_not_real

cdef double INFINITE = tables.INFINITE
cdef Py_ssize_t OBJECTIVE = -1  # in place of a row

cdef struct Sum:
    double constant
    Py_ssize_t terms  # constants too
    bint variable


@cython.final
cdef class Statements(Tokens):
    """Each `read` method starts after a keyword, and takes the tokens up to the next one."""

    cdef readonly double offset
    cdef readonly Records costs
    cdef readonly Records entries  # `i` is the row
    cdef readonly Records products  # `value * x[i] * x[j]`, in the order of `brackets`
    cdef readonly Records brackets  # `i` is the row, or -1 for the objective; `j` counts products
    cdef readonly Records row_lower, row_upper  # one for each row; `i` is its label, or -1
    cdef readonly Records lower, upper
    cdef readonly Records indicators  # `i` is the row

    def __init__(self, bytes text, str file):
        super().__init__(text, file)
        self.costs, self.entries = Records(), Records()
        self.products, self.brackets = Records(), Records()
        self.row_lower, self.row_upper = Records(), Records()
        self.lower, self.upper = Records(), Records()
        self.indicators = Records()

    def keyword(self, str wanted):
        """The section that opens here, and its keyword as a message shows it."""
        if self.token != SECTION:
            raise self.unexpected(wanted)
        return self.section, self.shown()

    def read_objective(self):
        cdef Py_ssize_t line = self.line
        self.advance()
        if self.token == LABEL or self.token == COLON:
            self.advance()
        self.offset = self.read_sum(OBJECTIVE).constant
        if not isfinite(self.offset):
            raise self.error("the objective's constant must be finite", line)
        if self.token != SECTION:
            raise self.unexpected("+, - or a section such as Subject To")

    def read_rows(self):
        cdef Py_ssize_t label
        self.advance()
        while self.in_section():
            label = self.rows.add(self.span) if self.token == LABEL else -1
            self.row_lower.add(label, 0, -INFINITY, self.line)
            self.row_upper.add(label, 0, INFINITY, self.line)
            self.check_size(self.row_lower.count)
            if self.token == LABEL or self.token == COLON:
                self.advance()
            self.read_row(self.row_lower.count - 1)

    def read_bounds(self):
        self.advance()
        while self.in_section():
            if self.token == NAME:
                self.read_bound_after_name()
            else:
                self.read_bound_before_name()

    def read_list(self, Records members):
        cdef Py_ssize_t known, line
        new = []
        self.in_list = True
        self.advance()
        while self.in_section():
            known, line = self.columns.count, self.line
            members.add(0, self.column(), 0, line)
            if self.columns.count > known:
                new.append(line)
        self.in_list = False
        self.doubt("this name is in no row, bound or objective; it becomes a variable", new)

    def skip_section(self):
        """Tell if it holds anything."""
        self.advance()
        filled = self.in_section()
        while self.in_section():
            self.advance()
        return filled

    cdef inline bint in_section(self) noexcept:
        return self.token != SECTION and self.token != NOTHING

    cdef int read_row(self, Py_ssize_t row) except -1:
        cdef Py_ssize_t first = self.entries.count
        self.read_comparison(row)
        if self.token == ARROW:
            if self.entries.count != first + 1:
                raise self.error("the condition of an indicator must have one variable")
            self.entries.count = first
            self.indicators.add(row, 0, 0, self.line)
            self.advance()
            self.read_comparison(row)
            self.row_lower.room[row].value, self.row_upper.room[row].value = -INFINITY, INFINITY
        if self.in_section() and not self.opens_line and self.token != LABEL:
            cause = "the right side of a row must be one number, with every variable on the left"
            raise self.error(f"{cause}, but {self.shown()} follows it")
        return 0

    cdef int read_comparison(self, Py_ssize_t row) except -1:
        cdef Py_ssize_t line = self.line
        cdef Sum middle, left = self.read_sum(row)
        cdef Token relation = self.relation("+, - or a relation" if left.terms else "a row")
        if left.variable or not left.terms:
            return self.limit_row(row, relation, self.limit(), left.constant)
        middle = self.read_sum(row)
        if is_relation(self.token):
            self.limit_row(row, mirrored(relation), widened(left.constant), middle.constant)
            relation = self.repeated(relation)
            return self.limit_row(row, relation, self.limit(), middle.constant)
        if middle.variable:
            cause = "the variables of a row must be on its left, or between two limits"
            raise self.error(cause, line)
        if not middle.terms:
            raise self.unexpected("a number after the relation")
        return self.limit_row(row, relation, widened(middle.constant), left.constant)

    cdef int limit_row(
        self, Py_ssize_t row, Token relation, double limit, double constant
    ) except -1:
        cdef Py_ssize_t line = self.row_lower.room[row].line
        if not isfinite(constant):
            raise self.error("a constant among the terms of a row must be finite", line)
        limit = widened(limit - constant)
        if not isfinite(limit) and relation != (LESS if limit > 0 else GREATER):
            raise self.error(f"this row needs a finite limit, below {INFINITE:g} in size", line)
        if relation != LESS:
            self.row_lower.room[row].value = limit
        if relation != GREATER:
            self.row_upper.room[row].value = limit
        return 0

    cdef Sum read_sum(self, Py_ssize_t row) except *:
        """Terms, for as long as signs join them."""
        cdef Records entries = self.costs if row == OBJECTIVE else self.entries
        cdef Sum total = Sum(0, 0, False)
        cdef double factor
        cdef Py_ssize_t line
        cdef bint numbered
        while is_sign(self.token) or (not total.terms and self.token in (NUMBER, NAME, OPEN)):
            total.terms += 1
            factor = self.signs()
            if self.token == OPEN:
                self.read_brackets(row, factor)
                total.variable = True
                continue
            numbered, line = self.token == NUMBER, self.line
            if numbered:
                factor *= self.value
                self.advance()
            if self.token == NAME:
                entries.add(row, self.column(), self.coefficient(factor, line), line)
                total.variable = True
                if self.token == TIMES or self.token == POWER:
                    raise self.error("a quadratic term must stand in square brackets")
            elif numbered:
                total.constant += factor
            else:
                raise self.unexpected("a number or a variable after the sign")
        return total

    cdef int read_brackets(self, Py_ssize_t row, double factor) except -1:
        cdef Py_ssize_t k, first = self.products.count, line = self.line
        self.advance()
        while self.token != CLOSE:
            if self.products.count > first and not is_sign(self.token):
                raise self.unexpected(f"+, - or the ] that closes the [ of line {line}")
            self.read_product()
        self.advance()
        if self.token == SLASH:
            self.advance()
            self.take_two("2 after ] /")
            factor /= 2
        elif row == OBJECTIVE:
            cause = "the objective's [ ] must be followed by / 2: solvers disagree on it otherwise"
            raise self.error(cause, line)
        for k in range(first, self.products.count):
            self.products.room[k].value *= factor
        return self.brackets.add(row, self.products.count - first, 0, line)

    cdef int read_product(self) except -1:
        cdef double factor = self.signs()
        cdef Py_ssize_t i, j, line = self.line
        if self.token == NUMBER:
            factor *= self.value
            self.advance()
        i = j = self.column()
        if self.token == POWER:
            self.advance()
            self.take_two("the exponent 2, the only one that is supported")
        elif self.token == TIMES:
            self.advance()
            j = self.column()
        else:
            raise self.unexpected("^ 2 or * in a term between square brackets")
        if self.token == TIMES or self.token == POWER:
            raise self.error("a term cannot have a degree above 2")
        return self.products.add(i, j, self.coefficient(factor, line), line)

    cdef int read_bound_after_name(self) except -1:
        cdef Py_ssize_t line = self.line, column = self.column()
        if self.token == NAME and self.is_word(self.span, b"free"):
            self.bound(column, GREATER, -INFINITY, line)
            self.bound(column, LESS, INFINITY, line)
            return self.advance()
        cdef Token relation = self.relation("a relation or 'free' after the variable of a bound")
        return self.bound(column, relation, self.limit(), line)

    cdef int read_bound_before_name(self) except -1:
        if self.token != NUMBER and not is_sign(self.token):
            raise self.unexpected("a bound")
        cdef Py_ssize_t line = self.line
        cdef double limit = self.limit()
        cdef Token relation = self.relation("a relation after the number of a bound")
        cdef Py_ssize_t column = self.column()
        self.bound(column, mirrored(relation), limit, line)
        if is_relation(self.token):
            relation = self.repeated(relation)
            self.bound(column, relation, self.limit(), line)
        return 0

    cdef int bound(
        self, Py_ssize_t column, Token relation, double limit, Py_ssize_t line
    ) except -1:
        if relation != LESS:
            self.lower.add(0, column, limit, line)
        if relation != GREATER:
            self.upper.add(0, column, limit, line)
        return 0

    cdef Py_ssize_t column(self) except -1:
        if self.token != NAME:
            raise self.unexpected("a variable")
        cdef Py_ssize_t number = self.columns.add(self.span)
        self.check_size(self.row_lower.count)
        self.advance()
        return number

    cdef double signs(self) except 0:
        cdef double sign = 1
        while is_sign(self.token):
            sign = -sign if self.token == MINUS else sign
            self.advance()
        return sign

    cdef double coefficient(self, double value, Py_ssize_t line) except? -1:
        if not isfinite(value):
            raise self.error("a coefficient must be finite, and within double precision", line)
        return value

    cdef double limit(self) except? -1:
        cdef double value = self.signs()
        if self.token == NAME:
            raise self.error(why_not_real(self.decoded(self.span), "the right side"))
        if self.token != NUMBER:
            raise self.unexpected("a number after the relation")
        value *= self.value
        self.advance()
        return widened(value)

    cdef Token relation(self, str wanted) except NOTHING:
        cdef Token relation = self.token
        if not is_relation(relation):
            raise self.unexpected(wanted)
        self.advance()
        return relation

    cdef Token repeated(self, Token relation) except NOTHING:
        """The second relation of a range."""
        if relation == EQUAL or self.token != relation:
            raise self.error("the two relations of a range must both be <=, or both >=")
        self.advance()
        return relation

    cdef int take_two(self, str wanted) except -1:
        if self.token != NUMBER or self.value != 2:
            raise self.unexpected(wanted)
        return self.advance()


cdef inline bint is_sign(Token token) noexcept:
    return token == PLUS or token == MINUS


cdef inline bint is_relation(Token token) noexcept:
    return token == LESS or token == GREATER or token == EQUAL


cdef inline Token mirrored(Token relation) noexcept:
    return GREATER if relation == LESS else LESS if relation == GREATER else EQUAL


cdef inline double widened(double limit) noexcept:
    return limit if fabs(limit) < INFINITE else copysign(INFINITY, limit)
