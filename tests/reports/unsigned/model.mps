* Source:     Pyomo MPS Writer
* Format:     Free MPS
*
NAME yieldvendor
OBJSENSE
 MAX
ROWS
 N  objective
 E  c_e_count_what_is_made(base,bran)_
 E  c_e_count_what_is_made(base,broken)_
 E  c_e_count_what_is_made(base,head)_
 E  c_e_count_what_is_made(base,husk)_
 E  c_e_count_what_is_made(good,bran)_
 E  c_e_count_what_is_made(good,broken)_
 E  c_e_count_what_is_made(good,head)_
 E  c_e_count_what_is_made(good,husk)_
 E  c_e_count_what_is_made(poor,bran)_
 E  c_e_count_what_is_made(poor,broken)_
 E  c_e_count_what_is_made(poor,head)_
 E  c_e_count_what_is_made(poor,husk)_
 L  c_u_sell_no_more_than_is_made(base,bran)_
 L  c_u_sell_no_more_than_is_made(base,broken)_
 L  c_u_sell_no_more_than_is_made(base,head)_
 L  c_u_sell_no_more_than_is_made(base,husk)_
 L  c_u_sell_no_more_than_is_made(good,bran)_
 L  c_u_sell_no_more_than_is_made(good,broken)_
 L  c_u_sell_no_more_than_is_made(good,head)_
 L  c_u_sell_no_more_than_is_made(good,husk)_
 L  c_u_sell_no_more_than_is_made(poor,bran)_
 L  c_u_sell_no_more_than_is_made(poor,broken)_
 L  c_u_sell_no_more_than_is_made(poor,head)_
 L  c_u_sell_no_more_than_is_made(poor,husk)_
 E  c_e_ONE_VAR_CONSTANT
COLUMNS
     buy(paddy1) objective -6268.6246666666666
     buy(paddy1) c_e_count_what_is_made(base,bran)_ -0.25409999999999999
     buy(paddy1) c_e_count_what_is_made(base,broken)_ -0.1976
     buy(paddy1) c_e_count_what_is_made(base,head)_ -0.40000000000000002
     buy(paddy1) c_e_count_what_is_made(base,husk)_ -0.14829999999999999
     buy(paddy1) c_e_count_what_is_made(good,bran)_ -0.25409999999999999
     buy(paddy1) c_e_count_what_is_made(good,broken)_ -0.18160000000000001
     buy(paddy1) c_e_count_what_is_made(good,head)_ -0.41599999999999998
     buy(paddy1) c_e_count_what_is_made(good,husk)_ -0.14829999999999999
     buy(paddy1) c_e_count_what_is_made(poor,bran)_ -0.25409999999999999
     buy(paddy1) c_e_count_what_is_made(poor,broken)_ -0.2056
     buy(paddy1) c_e_count_what_is_made(poor,head)_ -0.39200000000000002
     buy(paddy1) c_e_count_what_is_made(poor,husk)_ -0.14829999999999999
     buy(paddy10) objective -5197.2807999999986
     buy(paddy10) c_e_count_what_is_made(base,bran)_ -0.19719999999999999
     buy(paddy10) c_e_count_what_is_made(base,broken)_ -0.15329999999999999
     buy(paddy10) c_e_count_what_is_made(base,head)_ -0.46550000000000002
     buy(paddy10) c_e_count_what_is_made(base,husk)_ -0.115
     buy(paddy10) c_e_count_what_is_made(good,bran)_ -0.19719999999999999
     buy(paddy10) c_e_count_what_is_made(good,broken)_ -0.12540000000000001
     buy(paddy10) c_e_count_what_is_made(good,head)_ -0.49340000000000001
     buy(paddy10) c_e_count_what_is_made(good,husk)_ -0.115
     buy(paddy10) c_e_count_what_is_made(poor,bran)_ -0.19719999999999999
     buy(paddy10) c_e_count_what_is_made(poor,broken)_ -0.1719
     buy(paddy10) c_e_count_what_is_made(poor,head)_ -0.44690000000000002
     buy(paddy10) c_e_count_what_is_made(poor,husk)_ -0.115
     buy(paddy11) objective -4859.634
     buy(paddy11) c_e_count_what_is_made(base,bran)_ -0.18129999999999999
     buy(paddy11) c_e_count_what_is_made(base,broken)_ -0.14099999999999999
     buy(paddy11) c_e_count_what_is_made(base,head)_ -0.42799999999999999
     buy(paddy11) c_e_count_what_is_made(base,husk)_ -0.1057
     buy(paddy11) c_e_count_what_is_made(good,bran)_ -0.18129999999999999
     buy(paddy11) c_e_count_what_is_made(good,broken)_ -0.13669999999999999
     buy(paddy11) c_e_count_what_is_made(good,head)_ -0.43230000000000002
     buy(paddy11) c_e_count_what_is_made(good,husk)_ -0.1057
     buy(paddy11) c_e_count_what_is_made(poor,bran)_ -0.18129999999999999
     buy(paddy11) c_e_count_what_is_made(poor,broken)_ -0.14530000000000001
     buy(paddy11) c_e_count_what_is_made(poor,head)_ -0.42370000000000002
     buy(paddy11) c_e_count_what_is_made(poor,husk)_ -0.1057
     buy(paddy12) objective -4477.6676000000007
     buy(paddy12) c_e_count_what_is_made(base,bran)_ -0.16539999999999999
     buy(paddy12) c_e_count_what_is_made(base,broken)_ -0.12859999999999999
     buy(paddy12) c_e_count_what_is_made(base,head)_ -0.39050000000000001
     buy(paddy12) c_e_count_what_is_made(base,husk)_ -0.096500000000000002
     buy(paddy12) c_e_count_what_is_made(good,bran)_ -0.16539999999999999
     buy(paddy12) c_e_count_what_is_made(good,broken)_ -0.1169
     buy(paddy12) c_e_count_what_is_made(good,head)_ -0.4022
     buy(paddy12) c_e_count_what_is_made(good,husk)_ -0.096500000000000002
     buy(paddy12) c_e_count_what_is_made(poor,bran)_ -0.16539999999999999
     buy(paddy12) c_e_count_what_is_made(poor,broken)_ -0.14419999999999999
     buy(paddy12) c_e_count_what_is_made(poor,head)_ -0.37490000000000001
     buy(paddy12) c_e_count_what_is_made(poor,husk)_ -0.096500000000000002
     buy(paddy2) objective -5739.0053333333326
     buy(paddy2) c_e_count_what_is_made(base,bran)_ -0.2366
     buy(paddy2) c_e_count_what_is_made(base,broken)_ -0.184
     buy(paddy2) c_e_count_what_is_made(base,head)_ -0.37240000000000001
     buy(paddy2) c_e_count_what_is_made(base,husk)_ -0.13800000000000001
     buy(paddy2) c_e_count_what_is_made(good,bran)_ -0.2366
     buy(paddy2) c_e_count_what_is_made(good,broken)_ -0.14680000000000001
     buy(paddy2) c_e_count_what_is_made(good,head)_ -0.40960000000000002
     buy(paddy2) c_e_count_what_is_made(good,husk)_ -0.13800000000000001
     buy(paddy2) c_e_count_what_is_made(poor,bran)_ -0.2366
     buy(paddy2) c_e_count_what_is_made(poor,broken)_ -0.19139999999999999
     buy(paddy2) c_e_count_what_is_made(poor,head)_ -0.36499999999999999
     buy(paddy2) c_e_count_what_is_made(poor,husk)_ -0.13800000000000001
     buy(paddy3) objective -5314.9012000000002
     buy(paddy3) c_e_count_what_is_made(base,bran)_ -0.2175
     buy(paddy3) c_e_count_what_is_made(base,broken)_ -0.16919999999999999
     buy(paddy3) c_e_count_what_is_made(base,head)_ -0.34239999999999998
     buy(paddy3) c_e_count_what_is_made(base,husk)_ -0.12690000000000001
     buy(paddy3) c_e_count_what_is_made(good,bran)_ -0.2175
     buy(paddy3) c_e_count_what_is_made(good,broken)_ -0.1452
     buy(paddy3) c_e_count_what_is_made(good,head)_ -0.3664
     buy(paddy3) c_e_count_what_is_made(good,husk)_ -0.12690000000000001
     buy(paddy3) c_e_count_what_is_made(poor,bran)_ -0.2175
     buy(paddy3) c_e_count_what_is_made(poor,broken)_ -0.16919999999999999
     buy(paddy3) c_e_count_what_is_made(poor,head)_ -0.34239999999999998
     buy(paddy3) c_e_count_what_is_made(poor,husk)_ -0.12690000000000001
     buy(paddy4) objective -5092.9893333333348
     buy(paddy4) c_e_count_what_is_made(base,bran)_ -0.19850000000000001
     buy(paddy4) c_e_count_what_is_made(base,broken)_ -0.15440000000000001
     buy(paddy4) c_e_count_what_is_made(base,head)_ -0.31240000000000001
     buy(paddy4) c_e_count_what_is_made(base,husk)_ -0.1158
     buy(paddy4) c_e_count_what_is_made(good,bran)_ -0.19850000000000001
     buy(paddy4) c_e_count_what_is_made(good,broken)_ -0.14499999999999999
     buy(paddy4) c_e_count_what_is_made(good,head)_ -0.32179999999999997
     buy(paddy4) c_e_count_what_is_made(good,husk)_ -0.1158
     buy(paddy4) c_e_count_what_is_made(poor,bran)_ -0.19850000000000001
     buy(paddy4) c_e_count_what_is_made(poor,broken)_ -0.17000000000000001
     buy(paddy4) c_e_count_what_is_made(poor,head)_ -0.29680000000000001
     buy(paddy4) c_e_count_what_is_made(poor,husk)_ -0.1158
     buy(paddy5) objective -6099.982
     buy(paddy5) c_e_count_what_is_made(base,bran)_ -0.2329
     buy(paddy5) c_e_count_what_is_made(base,broken)_ -0.1812
     buy(paddy5) c_e_count_what_is_made(base,head)_ -0.45000000000000001
     buy(paddy5) c_e_count_what_is_made(base,husk)_ -0.13589999999999999
     buy(paddy5) c_e_count_what_is_made(good,bran)_ -0.2329
     buy(paddy5) c_e_count_what_is_made(good,broken)_ -0.17219999999999999
     buy(paddy5) c_e_count_what_is_made(good,head)_ -0.45900000000000002
     buy(paddy5) c_e_count_what_is_made(good,husk)_ -0.13589999999999999
     buy(paddy5) c_e_count_what_is_made(poor,bran)_ -0.2329
     buy(paddy5) c_e_count_what_is_made(poor,broken)_ -0.2082
     buy(paddy5) c_e_count_what_is_made(poor,head)_ -0.42299999999999999
     buy(paddy5) c_e_count_what_is_made(poor,husk)_ -0.13589999999999999
     buy(paddy6) objective -5801.256933333334
     buy(paddy6) c_e_count_what_is_made(base,bran)_ -0.21690000000000001
     buy(paddy6) c_e_count_what_is_made(base,broken)_ -0.16869999999999999
     buy(paddy6) c_e_count_what_is_made(base,head)_ -0.41899999999999998
     buy(paddy6) c_e_count_what_is_made(base,husk)_ -0.1265
     buy(paddy6) c_e_count_what_is_made(good,bran)_ -0.21690000000000001
     buy(paddy6) c_e_count_what_is_made(good,broken)_ -0.15190000000000001
     buy(paddy6) c_e_count_what_is_made(good,head)_ -0.43580000000000002
     buy(paddy6) c_e_count_what_is_made(good,husk)_ -0.1265
     buy(paddy6) c_e_count_what_is_made(poor,bran)_ -0.21690000000000001
     buy(paddy6) c_e_count_what_is_made(poor,broken)_ -0.2064
     buy(paddy6) c_e_count_what_is_made(poor,head)_ -0.38129999999999997
     buy(paddy6) c_e_count_what_is_made(poor,husk)_ -0.1265
     buy(paddy7) objective -5123.4174666666659
     buy(paddy7) c_e_count_what_is_made(base,bran)_ -0.19939999999999999
     buy(paddy7) c_e_count_what_is_made(base,broken)_ -0.15509999999999999
     buy(paddy7) c_e_count_what_is_made(base,head)_ -0.38519999999999999
     buy(paddy7) c_e_count_what_is_made(base,husk)_ -0.1163
     buy(paddy7) c_e_count_what_is_made(good,bran)_ -0.19939999999999999
     buy(paddy7) c_e_count_what_is_made(good,broken)_ -0.1474
     buy(paddy7) c_e_count_what_is_made(good,head)_ -0.39290000000000003
     buy(paddy7) c_e_count_what_is_made(good,husk)_ -0.1163
     buy(paddy7) c_e_count_what_is_made(poor,bran)_ -0.19939999999999999
     buy(paddy7) c_e_count_what_is_made(poor,broken)_ -0.15509999999999999
     buy(paddy7) c_e_count_what_is_made(poor,head)_ -0.38519999999999999
     buy(paddy7) c_e_count_what_is_made(poor,husk)_ -0.1163
     buy(paddy8) objective -4509.5742666666683
     buy(paddy8) c_e_count_what_is_made(base,bran)_ -0.18190000000000001
     buy(paddy8) c_e_count_what_is_made(base,broken)_ -0.14149999999999999
     buy(paddy8) c_e_count_what_is_made(base,head)_ -0.35149999999999998
     buy(paddy8) c_e_count_what_is_made(base,husk)_ -0.1061
     buy(paddy8) c_e_count_what_is_made(good,bran)_ -0.18190000000000001
     buy(paddy8) c_e_count_what_is_made(good,broken)_ -0.1134
     buy(paddy8) c_e_count_what_is_made(good,head)_ -0.37959999999999999
     buy(paddy8) c_e_count_what_is_made(good,husk)_ -0.1061
     buy(paddy8) c_e_count_what_is_made(poor,bran)_ -0.18190000000000001
     buy(paddy8) c_e_count_what_is_made(poor,broken)_ -0.14149999999999999
     buy(paddy8) c_e_count_what_is_made(poor,head)_ -0.35149999999999998
     buy(paddy8) c_e_count_what_is_made(poor,husk)_ -0.1061
     buy(paddy9) objective -5815.6700000000019
     buy(paddy9) c_e_count_what_is_made(base,bran)_ -0.21179999999999999
     buy(paddy9) c_e_count_what_is_made(base,broken)_ -0.16470000000000001
     buy(paddy9) c_e_count_what_is_made(base,head)_ -0.5
     buy(paddy9) c_e_count_what_is_made(base,husk)_ -0.1235
     buy(paddy9) c_e_count_what_is_made(good,bran)_ -0.21179999999999999
     buy(paddy9) c_e_count_what_is_made(good,broken)_ -0.1547
     buy(paddy9) c_e_count_what_is_made(good,head)_ -0.51000000000000001
     buy(paddy9) c_e_count_what_is_made(good,husk)_ -0.1235
     buy(paddy9) c_e_count_what_is_made(poor,bran)_ -0.21179999999999999
     buy(paddy9) c_e_count_what_is_made(poor,broken)_ -0.20469999999999999
     buy(paddy9) c_e_count_what_is_made(poor,head)_ -0.46000000000000002
     buy(paddy9) c_e_count_what_is_made(poor,husk)_ -0.1235
     made(base,bran) c_e_count_what_is_made(base,bran)_ 1
     made(base,bran) c_u_sell_no_more_than_is_made(base,bran)_ -1
     made(base,broken) c_e_count_what_is_made(base,broken)_ 1
     made(base,broken) c_u_sell_no_more_than_is_made(base,broken)_ -1
     made(base,head) c_e_count_what_is_made(base,head)_ 1
     made(base,head) c_u_sell_no_more_than_is_made(base,head)_ -1
     made(base,husk) c_e_count_what_is_made(base,husk)_ 1
     made(base,husk) c_u_sell_no_more_than_is_made(base,husk)_ -1
     made(good,bran) c_e_count_what_is_made(good,bran)_ 1
     made(good,bran) c_u_sell_no_more_than_is_made(good,bran)_ -1
     made(good,broken) c_e_count_what_is_made(good,broken)_ 1
     made(good,broken) c_u_sell_no_more_than_is_made(good,broken)_ -1
     made(good,head) c_e_count_what_is_made(good,head)_ 1
     made(good,head) c_u_sell_no_more_than_is_made(good,head)_ -1
     made(good,husk) c_e_count_what_is_made(good,husk)_ 1
     made(good,husk) c_u_sell_no_more_than_is_made(good,husk)_ -1
     made(poor,bran) c_e_count_what_is_made(poor,bran)_ 1
     made(poor,bran) c_u_sell_no_more_than_is_made(poor,bran)_ -1
     made(poor,broken) c_e_count_what_is_made(poor,broken)_ 1
     made(poor,broken) c_u_sell_no_more_than_is_made(poor,broken)_ -1
     made(poor,head) c_e_count_what_is_made(poor,head)_ 1
     made(poor,head) c_u_sell_no_more_than_is_made(poor,head)_ -1
     made(poor,husk) c_e_count_what_is_made(poor,husk)_ 1
     made(poor,husk) c_u_sell_no_more_than_is_made(poor,husk)_ -1
     sold(base,bran,1) objective 2666.333333333333
     sold(base,bran,1) c_u_sell_no_more_than_is_made(base,bran)_ 1
     sold(base,bran,2) objective 1333.1666666666665
     sold(base,bran,2) c_u_sell_no_more_than_is_made(base,bran)_ 1
     sold(base,broken,1) objective 2446.6666666666665
     sold(base,broken,1) c_u_sell_no_more_than_is_made(base,broken)_ 1
     sold(base,broken,2) objective 1223.3333333333333
     sold(base,broken,2) c_u_sell_no_more_than_is_made(base,broken)_ 1
     sold(base,head,1) objective 2642.6666666666665
     sold(base,head,1) c_u_sell_no_more_than_is_made(base,head)_ 1
     sold(base,head,2) objective 1321.3333333333333
     sold(base,head,2) c_u_sell_no_more_than_is_made(base,head)_ 1
     sold(base,husk,1) objective 333.33333333333331
     sold(base,husk,1) c_u_sell_no_more_than_is_made(base,husk)_ 1
     sold(base,husk,2) objective 166.66666666666666
     sold(base,husk,2) c_u_sell_no_more_than_is_made(base,husk)_ 1
     sold(good,bran,1) objective 2666.333333333333
     sold(good,bran,1) c_u_sell_no_more_than_is_made(good,bran)_ 1
     sold(good,bran,2) objective 1333.1666666666665
     sold(good,bran,2) c_u_sell_no_more_than_is_made(good,bran)_ 1
     sold(good,broken,1) objective 2446.6666666666665
     sold(good,broken,1) c_u_sell_no_more_than_is_made(good,broken)_ 1
     sold(good,broken,2) objective 1223.3333333333333
     sold(good,broken,2) c_u_sell_no_more_than_is_made(good,broken)_ 1
     sold(good,head,1) objective 2642.6666666666665
     sold(good,head,1) c_u_sell_no_more_than_is_made(good,head)_ 1
     sold(good,head,2) objective 1321.3333333333333
     sold(good,head,2) c_u_sell_no_more_than_is_made(good,head)_ 1
     sold(good,husk,1) objective 333.33333333333331
     sold(good,husk,1) c_u_sell_no_more_than_is_made(good,husk)_ 1
     sold(good,husk,2) objective 166.66666666666666
     sold(good,husk,2) c_u_sell_no_more_than_is_made(good,husk)_ 1
     sold(poor,bran,1) objective 2666.333333333333
     sold(poor,bran,1) c_u_sell_no_more_than_is_made(poor,bran)_ 1
     sold(poor,bran,2) objective 1333.1666666666665
     sold(poor,bran,2) c_u_sell_no_more_than_is_made(poor,bran)_ 1
     sold(poor,broken,1) objective 2446.6666666666665
     sold(poor,broken,1) c_u_sell_no_more_than_is_made(poor,broken)_ 1
     sold(poor,broken,2) objective 1223.3333333333333
     sold(poor,broken,2) c_u_sell_no_more_than_is_made(poor,broken)_ 1
     sold(poor,head,1) objective 2642.6666666666665
     sold(poor,head,1) c_u_sell_no_more_than_is_made(poor,head)_ 1
     sold(poor,head,2) objective 1321.3333333333333
     sold(poor,head,2) c_u_sell_no_more_than_is_made(poor,head)_ 1
     sold(poor,husk,1) objective 333.33333333333331
     sold(poor,husk,1) c_u_sell_no_more_than_is_made(poor,husk)_ 1
     sold(poor,husk,2) objective 166.66666666666666
     sold(poor,husk,2) c_u_sell_no_more_than_is_made(poor,husk)_ 1
     ONE_VAR_CONSTANT objective -94000
     ONE_VAR_CONSTANT c_e_ONE_VAR_CONSTANT 1
RHS
     RHS c_e_count_what_is_made(base,bran)_ 0
     RHS c_e_count_what_is_made(base,broken)_ 0
     RHS c_e_count_what_is_made(base,head)_ 0
     RHS c_e_count_what_is_made(base,husk)_ 0
     RHS c_e_count_what_is_made(good,bran)_ 0
     RHS c_e_count_what_is_made(good,broken)_ 0
     RHS c_e_count_what_is_made(good,head)_ 0
     RHS c_e_count_what_is_made(good,husk)_ 0
     RHS c_e_count_what_is_made(poor,bran)_ 0
     RHS c_e_count_what_is_made(poor,broken)_ 0
     RHS c_e_count_what_is_made(poor,head)_ 0
     RHS c_e_count_what_is_made(poor,husk)_ 0
     RHS c_u_sell_no_more_than_is_made(base,bran)_ 0
     RHS c_u_sell_no_more_than_is_made(base,broken)_ 0
     RHS c_u_sell_no_more_than_is_made(base,head)_ 0
     RHS c_u_sell_no_more_than_is_made(base,husk)_ 0
     RHS c_u_sell_no_more_than_is_made(good,bran)_ 0
     RHS c_u_sell_no_more_than_is_made(good,broken)_ 0
     RHS c_u_sell_no_more_than_is_made(good,head)_ 0
     RHS c_u_sell_no_more_than_is_made(good,husk)_ 0
     RHS c_u_sell_no_more_than_is_made(poor,bran)_ 0
     RHS c_u_sell_no_more_than_is_made(poor,broken)_ 0
     RHS c_u_sell_no_more_than_is_made(poor,head)_ 0
     RHS c_u_sell_no_more_than_is_made(poor,husk)_ 0
     RHS c_e_ONE_VAR_CONSTANT 1
BOUNDS
 LO BOUND buy(paddy1) 0
 LO BOUND buy(paddy10) 0
 LO BOUND buy(paddy11) 0
 LO BOUND buy(paddy12) 0
 LO BOUND buy(paddy2) 0
 LO BOUND buy(paddy3) 0
 LO BOUND buy(paddy4) 0
 LO BOUND buy(paddy5) 0
 LO BOUND buy(paddy6) 0
 LO BOUND buy(paddy7) 0
 LO BOUND buy(paddy8) 0
 LO BOUND buy(paddy9) 0
 FR BOUND made(base,bran)
 FR BOUND made(base,broken)
 FR BOUND made(base,head)
 FR BOUND made(base,husk)
 FR BOUND made(good,bran)
 FR BOUND made(good,broken)
 FR BOUND made(good,head)
 FR BOUND made(good,husk)
 FR BOUND made(poor,bran)
 FR BOUND made(poor,broken)
 FR BOUND made(poor,head)
 FR BOUND made(poor,husk)
 LO BOUND sold(base,bran,1) 0
 UP BOUND sold(base,bran,1) 46.656817741617218
 LO BOUND sold(base,bran,2) 0
 UP BOUND sold(base,bran,2) 12.686364516765565
 LO BOUND sold(base,broken,1) 0
 UP BOUND sold(base,broken,1) 56.340308216292492
 LO BOUND sold(base,broken,2) 0
 UP BOUND sold(base,broken,2) 15.319383567415009
 LO BOUND sold(base,head,1) 0
 UP BOUND sold(base,head,1) 82.749827692679602
 LO BOUND sold(base,head,2) 0
 UP BOUND sold(base,head,2) 22.500344614640795
 LO BOUND sold(base,husk,1) 0
 UP BOUND sold(base,husk,1) 21.127615581109684
 LO BOUND sold(base,husk,2) 0
 UP BOUND sold(base,husk,2) 5.744768837780633
 LO BOUND sold(good,bran,1) 0
 UP BOUND sold(good,bran,1) 46.656817741617218
 LO BOUND sold(good,bran,2) 0
 UP BOUND sold(good,bran,2) 12.686364516765565
 LO BOUND sold(good,broken,1) 0
 UP BOUND sold(good,broken,1) 56.340308216292492
 LO BOUND sold(good,broken,2) 0
 UP BOUND sold(good,broken,2) 15.319383567415009
 LO BOUND sold(good,head,1) 0
 UP BOUND sold(good,head,1) 82.749827692679602
 LO BOUND sold(good,head,2) 0
 UP BOUND sold(good,head,2) 22.500344614640795
 LO BOUND sold(good,husk,1) 0
 UP BOUND sold(good,husk,1) 21.127615581109684
 LO BOUND sold(good,husk,2) 0
 UP BOUND sold(good,husk,2) 5.744768837780633
 LO BOUND sold(poor,bran,1) 0
 UP BOUND sold(poor,bran,1) 46.656817741617218
 LO BOUND sold(poor,bran,2) 0
 UP BOUND sold(poor,bran,2) 12.686364516765565
 LO BOUND sold(poor,broken,1) 0
 UP BOUND sold(poor,broken,1) 56.340308216292492
 LO BOUND sold(poor,broken,2) 0
 UP BOUND sold(poor,broken,2) 15.319383567415009
 LO BOUND sold(poor,head,1) 0
 UP BOUND sold(poor,head,1) 82.749827692679602
 LO BOUND sold(poor,head,2) 0
 UP BOUND sold(poor,head,2) 22.500344614640795
 LO BOUND sold(poor,husk,1) 0
 UP BOUND sold(poor,husk,1) 21.127615581109684
 LO BOUND sold(poor,husk,2) 0
 UP BOUND sold(poor,husk,2) 5.744768837780633
ENDATA
