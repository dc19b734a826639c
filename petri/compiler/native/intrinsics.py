"""The few machine operations that Python cannot say, for the rest of `native`.

Each is a `Primitive`, whose function writes its LLVM instructions.
"""

from petri.compiler.llvm.functions import Primitive
from petri.compiler.llvm.instructions import Instructions
from petri.compiler.llvm.values import BOOL, FLOAT, INT, REALS, WORDS, Type, Value, tuple_of


@Primitive
def as_memory(code: Instructions, array: Value) -> Value:
    """The address of an array of words."""
    return Value(WORDS, array.parts[:1])


@Primitive
def as_reals(code: Instructions, memory: Value) -> Value:
    """The same words, read as floats."""
    return Value(REALS, memory.parts)


@Primitive
def word_at(code: Instructions, memory: Value, address: Value) -> Value:
    """A pointer into memory."""
    return code.compute(memory.type, f"getelementptr inbounds i64, ptr {memory}, i64 {address}")


@Primitive
def array_at(code: Instructions, pointer: Value, length: Value) -> Value:
    return Value(Type("list", pointer.type.items), (*pointer.parts, *length.parts))


@Primitive
def copy_words(code: Instructions, target: Value, source: Value, count: Value) -> Value:
    """Copy between two blocks that do not overlap."""
    size = code.compute(INT, f"mul i64 {count}, 8")
    code.call_outside("ptr", "memcpy", target, source, size)
    return count


@Primitive
def bits_of(code: Instructions, real: Value) -> Value:
    return code.compute(INT, f"bitcast double {code.convert(real, FLOAT)} to i64")


@Primitive
def real_of(code: Instructions, bits: Value) -> Value:
    return code.compute(FLOAT, f"bitcast i64 {bits} to double")


@Primitive
def succeeds(code: Instructions, address: Value, arguments: Value) -> Value:
    """Call another `MachineFunction` with its packed arguments. It is false if that raises."""
    function = code.register(f"inttoptr i64 {address} to ptr")
    fault = code.register(
        f"call ptr {function}(ptr {code.reserve('i64')}, ptr {arguments.parts[0]})"
    )
    return code.compute(BOOL, f"icmp eq ptr {fault}, null")


def _with_overflow(name: str) -> Primitive:
    """Gives the result, which wraps, and whether it did."""

    def write(code: Instructions, a: Value, b: Value) -> Value:
        operands = (code.convert(each, INT) for each in (a, b))
        pair = code.call_outside("{i64, i1}", f"llvm.{name}.with.overflow.i64", *operands)
        result = code.compute(INT, f"extractvalue {{i64, i1}} {pair}, 0")
        has_wrapped = code.compute(BOOL, f"extractvalue {{i64, i1}} {pair}, 1")
        return tuple_of([result, code.rarely(has_wrapped)])

    return Primitive(write)


def of_floats(name: str, marks: str = "") -> Primitive:
    """A function of LLVM or of the C library that takes floats and gives one."""

    def write(code: Instructions, *values: Value) -> Value:
        operands = (code.convert(value, FLOAT) for value in values)
        return Value(FLOAT, (code.call_outside("double", name, *operands, marks=marks),))

    return Primitive(write)


add_with_overflow = _with_overflow("sadd")
subtract_with_overflow = _with_overflow("ssub")
multiply_with_overflow = _with_overflow("smul")
