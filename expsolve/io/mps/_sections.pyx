"""The data lines of each MPS section, as records in which names have become numbers."""

cimport cython
from libc.math cimport isnan

from ._lines cimport Lines
from ..named._scanner cimport Records
from ..text._names cimport NameTable

from ..text._tokenizer import quoted

ROW_TYPES = ("N", "L", "G", "E")
BOUND_TYPES = ("LO", "UP", "FX", "LI", "UI", "SC", "SI", "FR", "MI", "PL", "BV")
cdef int FIRST_WITHOUT_VALUE = BOUND_TYPES.index("FR")
LATE_COLUMN = "this line names a column that COLUMNS lacks; it is added, with no coefficients"


@cython.final
cdef class Sections(Lines):
    """Each `read` method takes the lines up to the next header."""

    cdef NameTable sets  # of the section being read
    cdef list late_columns  # the lines of the section that bring a column that COLUMNS lacks

    def read_rows(self, Records records):
        """`i` is the place of the row's type in `ROW_TYPES`."""
        cdef Py_ssize_t row
        cdef bytes types = packed(ROW_TYPES)
        while self.next_data():
            if self.count != 2:
                raise self.misshapen("a row's type and name")
            row = self.declare(self.rows, 1)
            if row < records.count:
                first = records.room[row].line
                raise self.error(f"row {self.shown(1)} is declared twice, first on line {first}")
            records.add(self.type_among(types, "row"), 0, 0, self.line)

    def read_columns(self, Records records, Records integers):
        """`i` is the row. `integers` gets the columns between markers, with the first's line."""
        cdef Py_ssize_t known, column = -1, marker_line = 0
        cdef int field
        resumed = []
        while self.next_data():
            if self.count != 3 and self.count != 5:
                raise self.misshapen("a column, then one or two pairs of a row and a value")
            if self.count == 3 and self.is_marker():
                marker_line = self.line if self.opens_integers() else 0
                continue
            if column < 0 or not self.columns.holds_at(column, self.fields[0]):
                known = self.columns.count
                column = self.declare(self.columns, 0)
                if column < known:
                    resumed.append(self.line)
                if marker_line:
                    integers.add(0, column, 0, marker_line)
            for field in range(1, self.count, 2):
                records.add(self.row(field), column, self.coefficient(field + 1), self.line)
        self.doubt("a column resumes after another; its parts are read as one column", resumed)

    def read_row_values(self, Records records):
        """RHS or RANGES: `i` is the row."""
        cdef int field
        cdef bint named
        self.sets = NameTable(self.text.base)
        while self.next_data():
            if not 2 <= self.count <= 5:
                raise self.misshapen("a set name, then one or two pairs of a row and a value")
            named = self.count % 2
            for field in range(named, self.count, 2):
                records.add(self.row(field), 0, self.limit(field + 1), self.line)
            if named and self.in_later_set(0):
                records.count -= self.count // 2

    def read_bounds(self, Records records):
        """`i` is the place of the bound's type in `BOUND_TYPES`."""
        cdef bytes types = packed(BOUND_TYPES)
        cdef int kind
        cdef double value
        cdef bint named = True, valued
        self.sets, self.late_columns = NameTable(self.text.base), []
        while self.next_data():
            kind = self.type_among(types, "bound")
            valued = kind < FIRST_WITHOUT_VALUE
            named = self.names_its_set(valued, named)
            if not 2 + named + valued <= self.count <= 4:
                raise self.misshapen("a bound's type, set name, column and value")
            value = self.limit(2 + named) if self.count > 2 + named else 0
            if not (named and self.in_later_set(1)):
                records.add(kind, self.any_column(1 + named), value, self.line)
        self.doubt(LATE_COLUMN, self.late_columns)

    def read_products(self, Records records):
        """A quadratic section: `i` is a column too."""
        cdef int field
        cdef Py_ssize_t column
        self.late_columns = []
        while self.next_data():
            if self.count != 3 and self.count != 5:
                raise self.misshapen("two columns and a value")
            column = self.any_column(0)
            for field in range(1, self.count, 2):
                records.add(column, self.any_column(field), self.coefficient(field + 1), self.line)
        self.doubt(LATE_COLUMN, self.late_columns)

    def read_indicators(self, Records records):
        """`i` is the row."""
        while self.next_data():
            if self.count != 4 or self.bare(0) != "IF":
                raise self.misshapen("IF, a row, a column and a value")
            records.add(self.row(1), self.column(2), self.coefficient(3), self.line)

    def skip_section(self):
        """Tell if it holds anything."""
        filled = False
        while self.next_fields():
            filled = True
        return filled

    def read_members(self, Records records):
        while self.next_data():
            if self.count != 1:
                raise self.misshapen("one column of the cone")
            records.add(0, self.column(0), 0, self.line)

    cdef bint next_data(self) except -1:
        """As `next_fields`. From the third on, `$` or `*` opens a comment, if not a name."""
        cdef int field
        if not self.next_fields():
            return False
        for field in range(2, self.count):
            if (
                self.text[self.fields[field].start] in b"$*"
                and self.rows.find(self.fields[field]) < 0
                and self.columns.find(self.fields[field]) < 0
            ):
                self.count = field
                break
        return True

    cdef bint names_its_set(self, bint valued, bint as_before) except -1:
        """Whether the second field of a bound is a set, and not yet the column."""
        if self.count not in (2, 3):
            return self.count > 3
        cdef bint second_is_column = self.columns.find(self.fields[1]) >= 0
        if not second_is_column and self.sets.find(self.fields[1]) >= 0:
            return True
        if self.count == 2:
            return False
        cdef bint third_is_column = self.columns.find(self.fields[2]) >= 0
        if isnan(self.number(2)):
            return third_is_column or not second_is_column or not valued
        if second_is_column != third_is_column:
            return third_is_column
        return as_before and not valued  # without a value, both readings fit

    cdef Py_ssize_t declare(self, NameTable table, int field) except -1:
        cdef Py_ssize_t number = table.add(self.fields[field])
        self.check_size(self.rows.count)
        return number

    cdef Py_ssize_t any_column(self, int field) except -1:
        cdef Py_ssize_t known = self.columns.count, number = self.declare(self.columns, field)
        if number == known:
            self.late_columns.append(self.line)
        return number

    cdef Py_ssize_t row(self, int field) except -1:
        cdef Py_ssize_t number = self.rows.find(self.fields[field])
        if number < 0:
            raise self.error(f"row {self.shown(field)} is not declared in ROWS")
        return number

    cdef Py_ssize_t column(self, int field) except -1:
        cdef Py_ssize_t number = self.columns.find(self.fields[field])
        if number < 0:
            raise self.error(f"column {self.shown(field)} is not declared in COLUMNS")
        return number

    cdef int type_among(self, bytes types, str noun) except -1:
        """The place of the first field, in either case, among the `packed` types."""
        cdef Py_ssize_t at, start = self.fields[0].start, length = self.fields[0].stop - start
        cdef const unsigned char* letters = types
        if length <= 2:
            for at in range(0, len(types), 2):
                if letters[at] == upper(self.text[start]) and letters[at + 1] == (
                    upper(self.text[start + 1]) if length == 2 else c"\n"
                ):
                    return at // 2
        known = ", ".join([types[at:at + 2].decode().strip() for at in range(0, len(types), 2)])
        raise self.error(f"unknown {noun} type {self.shown(0)}; the types are {known}")

    cdef bint in_later_set(self, int field) except -1:
        cdef Py_ssize_t known = self.sets.count, number = self.sets.add(self.fields[field])
        if number == known == 1:
            cause = f"only the first set is read, so {self.shown(field)} and any others are ignored"
            self.doubt(cause, [self.line])
        return number > 0

    cdef bint is_marker(self) except -1:
        cdef unsigned char first = self.text[self.fields[2].start]
        return (first == c"'" or upper(first) == c"I") and self.bare(1) == "MARKER"

    cdef bint opens_integers(self) except -1:
        if self.bare(2) not in ("INTORG", "INTEND"):
            raise self.error(f"unknown marker {self.shown(2)}; the markers are INTORG and INTEND")
        return self.bare(2) == "INTORG"

    cdef str bare(self, int field):
        return self.decoded(self.fields[field]).strip("'").upper()

    cdef str shown(self, int field):
        return quoted(self.decoded(self.fields[field]))

    cdef misshapen(self, str shape):
        found = " ".join(self.decoded(self.current).split())
        return self.error(f"expected {shape}, found {quoted(found)}")


cdef bytes packed(tuple types):
    """Two bytes for each type, padded with one that no field holds."""
    return "".join([name.ljust(2, "\n") for name in types]).encode()


cdef inline unsigned char upper(unsigned char letter) noexcept:
    return letter - 32 if c"a" <= letter <= c"z" else letter
