/** A small stack machine: switches, and an exception now and then. */
public class StackMachine {
    static final class Underflow extends RuntimeException {}

    static int run(byte[] program, int[] stack) {
        int top = 0;
        for (byte op : program) {
            if (op >= 2 && top < 2) throw new Underflow();
            switch (op) {
                case 0, 1 -> stack[top++] = op + top;
                case 2 -> stack[--top - 1] += stack[top];
                case 3 -> stack[--top - 1] *= stack[top];
                default -> stack[--top - 1] /= stack[top];
            }
        }
        return stack[0];
    }

    public static void main(String[] args) {
        byte[] program = new byte[200];
        int[] stack = new int[program.length];
        int state = 1;
        long sum = 0;
        for (int i = Integer.parseInt(args[0]) * 1_200; i > 0; i--) {
            for (int at = 0; at < program.length; at++) {
                state = state * 1103515245 + 12345;
                program[at] = (byte) (at < 6 ? 1 : (state >>> 16) % 8 % 5);
            }
            try {
                sum += run(program, stack);
            } catch (Underflow | ArithmeticException e) {
                sum++;
            }
        }
        System.out.println(sum);
    }
}
