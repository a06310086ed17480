; What javac has not written for twenty years: jsr and ret, in their wide forms too.
.class public Subroutines
.super java/lang/Object

.method static print(J)V
  .limit stack 3
  .limit locals 2
  getstatic java/lang/System/out Ljava/io/PrintStream;
  lload_0
  invokevirtual java/io/PrintStream/println(J)V
  return
.end method

.method public static main([Ljava/lang/String;)V
  .limit stack 6
  .limit locals 400
  .catch java/lang/ArithmeticException from Try to Caught using Caught
  iconst_3
  istore 300
  ldc2_w 5000000000
  lstore 310
  ; A reference lives in local 2 across a subroutine that collects garbage; at the other call it is an int.
  new java/lang/StringBuilder
  dup
  ldc "kept"
  invokespecial java/lang/StringBuilder/<init>(Ljava/lang/String;)V
  astore_2
  jsr Outer
  getstatic java/lang/System/out Ljava/io/PrintStream;
  aload_2
  invokevirtual java/io/PrintStream/println(Ljava/lang/Object;)V
  bipush 7
  istore_2
  jsr_w Outer
Try:
  iload_2
  iconst_0
  idiv
  pop
  return
Caught:
  pop
  jsr Outer
  iload 300
  i2l
  lload 310
  dup2_x2
  ladd
  lxor
  invokestatic Subroutines/print(J)V
  return
Outer:
  astore_1
  iinc 300 1000
  jsr Inner
  ret 1
Inner:
  astore 399
  invokestatic java/lang/System/gc()V
  iload 300
  i2l
  invokestatic Subroutines/print(J)V
  ret 399
.end method
