/** Bodies under gravity, and a product of matrices. */
public class DoubleArithmetic {
    static final class Body {
        double x, y, vx, vy, mass;
    }

    static void advance(Body[] bodies, double time) {
        for (Body a : bodies) {
            for (Body b : bodies) {
                if (a == b) continue;
                double dx = b.x - a.x, dy = b.y - a.y, squared = dx * dx + dy * dy + 0.01;
                double pull = b.mass * time / (squared * Math.sqrt(squared));
                a.vx += dx * pull;
                a.vy += dy * pull;
            }
        }
        for (Body body : bodies) {
            body.x += body.vx * time;
            body.y += body.vy * time;
        }
    }

    static double[][] square(double[][] matrix) {
        int size = matrix.length;
        double[][] product = new double[size][size];
        for (int row = 0; row < size; row++) {
            for (int column = 0; column < size; column++) {
                double sum = 0;
                for (int k = 0; k < size; k++) sum += matrix[row][k] * matrix[k][column];
                product[row][column] = sum;
            }
        }
        return product;
    }

    public static void main(String[] args) {
        Body[] bodies = new Body[8];
        for (int i = 0; i < bodies.length; i++) {
            bodies[i] = new Body();
            bodies[i].x = i;
            bodies[i].y = i * i % 5;
            bodies[i].mass = 1 + i / 4.0;
        }
        double[][] matrix = new double[70][70];
        double sum = 0;
        for (int round = Integer.parseInt(args[0]); round > 0; round--) {
            for (int tick = 0; tick < 1_500; tick++) advance(bodies, 0.001);
            for (int i = 0; i < 70 * 70; i++) matrix[i / 70][i % 70] = bodies[i % 8].x / (i + 1);
            sum += square(matrix)[3][4];
        }
        System.out.println(sum);
    }
}
