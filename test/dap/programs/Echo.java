public class Echo {
    public static void main(String[] args) throws Exception {
        System.out.print("Content-Length: 5\r\n\r\n");
        System.out.println(String.join("|", args));
        System.out.println(System.getProperty("colour").concat(System.getenv("SHADE")));
        System.out.write(System.in.readAllBytes());
        System.out.flush();
        System.exit(3);
    }
}
