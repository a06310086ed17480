import java.sql.*;

/** Fills a database in a file, closes it, and opens it again. The argument is its URL. */
public class Database {
    public static void main(String[] args) throws Exception {
        try (Connection connection = DriverManager.getConnection(args[0], "sa", ""); Statement statement = connection.createStatement()) {
            statement.execute("create cached table item(id int primary key, name varchar(40), price decimal(9, 2), made date)");
            statement.execute("create index by_name on item(name)");
            connection.setAutoCommit(false);
            PreparedStatement insert = connection.prepareStatement("insert into item values (?, ?, ?, ?)");
            for (int id = 0; id < 2000; id++) {
                insert.setInt(1, id);
                insert.setString(2, "item " + id % 7);
                insert.setBigDecimal(3, java.math.BigDecimal.valueOf(id * 37L, 2));
                insert.setObject(4, java.time.LocalDate.ofEpochDay(id));
                insert.addBatch();
            }
            insert.executeBatch();
            connection.commit();
            System.out.println(statement.executeUpdate("delete from item where id > 100"));
            connection.rollback();
            try {
                statement.execute("insert into item(id) values (5)");
            } catch (SQLException e) {
                System.out.println(e.getSQLState());
            }
            statement.execute("shutdown");
        }
        try (Connection connection = DriverManager.getConnection(args[0], "sa", ""); Statement statement = connection.createStatement()) {
            ResultSet rows = statement.executeQuery("select name, count(*), sum(price), max(made) from item group by name order by name");
            while (rows.next()) System.out.println(rows.getString(1) + " " + rows.getInt(2) + " " + rows.getBigDecimal(3) + " " + rows.getDate(4));
        }
    }
}
