package shop;

import java.lang.annotation.*;
import java.util.*;
import java.util.function.*;

public class Shop {
  @Retention(RetentionPolicy.RUNTIME)
  @interface Tag {
    String label();
  }

  interface Priced<T> {
    int price(T unit);
  }

  interface Billed {
    int price(String unit);
  }

  static class Item {
    int stock;

    public int price(String unit) {
      return new Object() {}.getClass().getEnclosingMethod().getParameterCount();
    }

    int price(int overload) {
      return -overload;
    }

    int taken(String unit) {
      return 0;
    }

    @Override
    public String toString() {
      return "item";
    }
  }

  static class Book extends Item implements Priced<String> {}

  @Tag(label = "rare")
  static class Atlas extends Book {
    List<Item> related;

    @Override
    public int price(String unit) {
      return 10 + super.price(unit) + stock;
    }
  }

  static class Unrelated {
    int price(String unit) {
      return 7;
    }
  }

  public static void main(String[] args) {
    Priced<String> book = new Book();
    Priced<String> lambda = unit -> 5;
    Billed billed = unit -> 6;
    ToIntFunction<String> reference = new Atlas()::price;
    System.out.println(List.of(book.price(""), lambda.price(""), billed.price(""), reference.applyAsInt("")));
    System.out.println(List.of(new Book().price(2), new Unrelated().price(""), Atlas.class.getAnnotation(Tag.class).label()));
  }
}
